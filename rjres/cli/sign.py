"""`rjres sign`."""

from datetime import UTC, datetime
from pathlib import Path

import click

from rjres.errors import InputError
from rjres.reports.terminal import say
from rjres.runner.provenance import writing_to
from rjres.runner.store.folder import OutputFolder
from rjres.runner.store.manifest import MANIFEST, read_manifest, sha256_of
from rjres.runner.store.signed_run import intact_run
from rjres.runner.store.signoff import SIGNOFF, Signature, Signoff, write_signoff
from rjres.text import listing, printable

_DOUBTS = {"not_converged": "did not converge", "misfit": "does not reproduce its own past"}


@click.command("sign")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.option("--by", "name", required=True, metavar="NAME", help="Who signs.")
def command(folder: Path, name: str) -> None:
    """Mark the run in DIR as the signed close, so that it is never overwritten.

    It is a record of who and when, and no cryptographic proof.
    """
    if not (name := printable(name.strip())):
        raise InputError("--by is blank. Give the name of the person who signs.")
    read_manifest(folder)
    # Holding the folder keeps a run from replacing it meanwhile.
    with OutputFolder(folder, (), replacing=True, resume=True) as held, writing_to(folder):
        manifest, earlier = intact_run(folder)
        if failed := [each.name for each in manifest.segments if each.status == "failed"]:
            raise InputError(
                f"{folder} has no figures for {listing(failed)}, so its total is incomplete. Mend "
                "or remove what failed, run again, and sign that run."
            )
        signatures = earlier.signatures if earlier else ()
        if name not in (each.by for each in signatures):
            signatures += (Signature(name, datetime.now(UTC)),)
        signoff = Signoff(manifest_sha256=sha256_of(folder / MANIFEST) or "", signatures=signatures)
        if signoff != earlier:
            write_signoff(folder, signoff, held.staging)
    for status, doubt in _DOUBTS.items():
        if names := [each.name for each in manifest.segments if each.status == status]:
            click.echo(printable(f"Warning: the fit of {listing(names)} {doubt}."), err=True)
    say(f"{folder} is {signoff}. It will not be overwritten.")
    say(f"{SIGNOFF} is a record, and no cryptographic proof: whoever can write there can forge it.")
    say(f"To guard against that, keep the manifest's SHA-256 elsewhere: {signoff.manifest_sha256}")
