"""The pages, in the side bar's order. Each is imported and built on its first visit."""

PAGES: dict[str, str] = {
    # Name: "module:class"
}
