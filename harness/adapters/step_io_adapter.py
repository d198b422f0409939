"""step-io, which writes back the instances that it has read. The remark lets the report say what a pass means."""

import subprocess

from protocol import Reply, Request, serve


def handle(request: Request) -> Reply:
    status = subprocess.run(["step-io-copy", request["input"], request["output"]], check=False).returncode
    if status:
        return {"outcome": "rejected" if status == 1 else "crashed", "message": f"exit status {status}"}
    return {"outcome": "accepted", "remarks": ["its instances were passed through, and no product was built from them"]}


if __name__ == "__main__":
    serve(handle)
