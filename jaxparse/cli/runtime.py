"""Setting the process up for a command: JAX's compilation cache, the other hosts, and the collector."""

import argparse
import atexit
import gc
import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


def add_host_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("several hosts", "Run the same command on each, with a shared --out.")
    group.add_argument("--distributed", action="store_true", help="let JAX find the hosts (TPU pod, Slurm)")
    group.add_argument("--coordinator", metavar="HOST:PORT", help="or: the address of process 0")
    group.add_argument("--processes", type=int, metavar="N", help="how many processes there are")
    group.add_argument("--process-id", type=int, metavar="I", help="which this is, from 0")


def join_hosts(args: argparse.Namespace) -> bool:
    """Returns whether this is the first host, which alone reports."""
    given = [value is not None for value in (args.coordinator, args.processes, args.process_id)]
    if any(given) and not (all(given) and 0 <= args.process_id < args.processes):
        raise argparse.ArgumentError(None, "give --coordinator, --processes N, and a --process-id below N")
    if any(given) and not args.coordinator.rpartition(":")[2].isdecimal():
        raise argparse.ArgumentError(None, "--coordinator takes HOST:PORT")
    if not (args.distributed or any(given)):
        return True
    import jax

    if any(given):
        # By default the coordinator would listen on every interface, and JAX would look for a cluster.
        jax.distributed.initialize(
            args.coordinator,
            args.processes,
            args.process_id,
            coordinator_bind_address=args.coordinator,
            cluster_detection_method="deactivate",
        )
    else:
        try:
            jax.distributed.initialize()
        except ValueError as error:
            raise argparse.ArgumentError(None, f"JAX found no cluster ({error}); use --coordinator") from None
    if jax.process_index():
        logging.getLogger("jaxparse").setLevel(logging.WARNING)
    return jax.process_index() == 0


@contextmanager
def seldom_collecting() -> Iterator[None]:
    """Trees are many objects with no cycles, which Python's collector would search again and again."""
    # Its last search, through all of JAX, would delay the exit.
    atexit.unregister(gc.freeze)
    atexit.register(gc.freeze)
    usual = gc.get_threshold()
    gc.set_threshold(200_000)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def cache_compilations() -> None:
    """Keep compiled code between runs, unless the user has set JAX's cache up some other way.

    Whoever can write to the cache can run code, so it is in the user's own folder, and private.
    """
    import jax
    import platformdirs

    from jaxparse.cli.cache import repair_when_read, trim

    if jax.config.values["jax_compilation_cache_dir"] is None:
        folder = platformdirs.user_cache_path("jaxparse", appauthor=False) / "compiled"
        with suppress(OSError):
            folder.mkdir(0o700, parents=True, exist_ok=True)
            status = folder.stat()
            private = not hasattr(os, "getuid") or (
                status.st_uid == os.getuid() and not status.st_mode & 0o022
            )
            if private and os.access(folder, os.W_OK):
                jax.config.update("jax_compilation_cache_dir", str(folder))
                jax.config.update("jax_persistent_cache_min_compile_time_secs", 0)
                trim(folder)
    if chosen := jax.config.values["jax_compilation_cache_dir"]:
        repair_when_read(Path(chosen))
