"""steputils, which reads and writes Part 21 without a schema."""

from steputils import p21

from protocol import Reply, Request, serve


def handle(request: Request) -> Reply:
    try:
        model = p21.readfile(request["input"])
    except p21.ParseError as error:
        return {"outcome": "rejected", "message": str(error)}
    if "output" in request:
        model.save(request["output"])
    return {"outcome": "accepted"}


if __name__ == "__main__":
    serve(handle)
