"""The Conduct page's tabs. Each is a `View` of the recommendation, apart from the log's."""
