"""Open CASCADE's STEP model: read with STEPControl_Reader, and written back with no transfer to shapes."""

import multiprocessing
import signal
from multiprocessing.connection import Connection

from OCP.IFSelect import IFSelect_RetDone
from OCP.STEPControl import STEPControl_Reader

from protocol import Reply, Request, guarded, serve


def handle(request: Request) -> Reply:
    reader = STEPControl_Reader()
    if reader.ReadFile(request["input"]) != IFSelect_RetDone:
        return {"outcome": "rejected", "message": "ReadFile failed"}
    remarks = [f"{name} is unknown to it: passed through, not supported" for name in unknown_entities(reader)]
    if "output" in request:
        # SendAll reports an error for an instance that it could not read, yet writes it. The file is what counts.
        if reader.WS().SendAll(request["output"]) != IFSelect_RetDone:
            remarks.append("SendAll reported an error")
    elif failures := load_failures(reader):
        # ReadFile reports success even when it could not read some instances.
        return {"outcome": "rejected", "message": failures[0], "remarks": remarks}
    return {"outcome": "accepted", "remarks": remarks}


def unknown_entities(reader: STEPControl_Reader) -> list[str]:
    model = reader.StepModel()
    entities = (model.Value(number) for number in range(1, model.NbEntities() + 1))
    unknown = (entity for entity in entities if type(entity).__name__ == "StepData_UndefinedEntity")
    return sorted({"a complex instance" if entity.IsComplex() else entity.StepType() for entity in unknown})


def load_failures(reader: STEPControl_Reader) -> list[str]:
    """What went wrong in reading. The checks of meaning that Open CASCADE can add are not part of reading."""
    checks = reader.WS().ModelCheckList(False)
    failures: list[str] = []
    checks.Start()
    while checks.More():
        check = checks.Value()
        failures += [check.CFail(number) for number in range(1, check.NbFails() + 1)]
        checks.Next()
    return failures


def handle_in_a_fork(request: Request) -> Reply:
    """Some inputs crash the library. A fork spares the slow import, and keeps one input's damage from the next."""
    receiver, sender = multiprocessing.Pipe(duplex=False)
    process = multiprocessing.get_context("fork").Process(target=send_reply, args=(request, sender))
    process.start()
    sender.close()
    try:
        reply: Reply = receiver.recv()
    except EOFError:
        process.join()
        status = process.exitcode or 0
        return {
            "outcome": "crashed",
            "message": signal.Signals(-status).name if status < 0 else f"exit status {status}",
        }
    process.join()
    return reply


def send_reply(request: Request, sender: Connection) -> None:
    sender.send(guarded(handle, request))


if __name__ == "__main__":
    serve(handle_in_a_fork if "fork" in multiprocessing.get_all_start_methods() else handle)
