"""The main window and what surrounds the pages: menus, files, the welcome page and errors."""
