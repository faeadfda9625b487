class OwnConnection:
    """Stands in for Seats, since only the test's own connection sees its transaction."""

    def run(self, function, *arguments):
        return function(*arguments)
