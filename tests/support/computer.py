"""A desktop that only takes notes."""


class NotedDesktop:
    def __init__(self, on_escape=None):
        self.escape = on_escape
        self.place, self.down, self.clicks, self.closed = (0, 0), set(), [], False

    def move(self, across, down):
        self.place = (self.place[0] + across, self.place[1] + down)

    def press(self, name):
        self.down.add(name)

    def release(self, name):
        self.down.remove(name)

    def click(self, name, count=1):
        self.clicks += [name] * count

    def close(self):
        self.down, self.closed = set(), True
