"""The process that solves cases. It reads one JSON line for each, and answers with one."""

import json
import os
import queue
import sys
import threading
from dataclasses import replace
from typing import Any

from fea.errors import AnalysisError, InputError


def answer(request: dict[str, Any]) -> dict[str, Any]:
    """`status` with either `results` or a `message`. Warnings about the input are left to the sweep, which read it."""
    from fea.study.outcome import results_of
    from fea.study.study import load_study
    from fea.study.sweeps.identity import product_of

    try:
        study = load_study(request["study"])
        if (own := product_of(study)) != request["product"]:
            raise AnalysisError(f"the worker has Runout {own}, and the sweep {request['product']}; install the same")
        if study.sources != request["sources"]:
            raise AnalysisError(f"the worker finds another file than the sweep did for {', '.join(study.sources)}")
        return {
            "status": "ok",
            "results": results_of(replace(study, warnings=()), lambda _: None).model_dump(mode="json"),
        }
    except InputError as error:
        return {"status": "invalid", "message": str(error)}
    except AnalysisError as error:
        return {"status": "failed", "message": str(error)}
    except Exception as error:
        return {"status": "failed", "message": f"{type(error).__name__}: {error}"}


def serve() -> None:
    """End as soon as the sweep does, even in the middle of a case."""
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # what a library prints must not pass for a reply
    requests: queue.Queue[str] = queue.Queue()

    def listen() -> None:
        for line in sys.stdin:
            requests.put(line)
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        print(json.dumps(answer(json.loads(requests.get()))), file=replies, flush=True)
