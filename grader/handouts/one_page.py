"""One page that holds every handout, each locked with its student's id."""

import base64
import hashlib
import json
import re
import unicodedata
import zlib
from dataclasses import replace

from cryptography.hazmat.primitives.ciphers.aead import AESGCM

from grader.course.manifest import Manifest
from grader.course.stamps import stamp_of
from grader.errors import InputError
from grader.handouts.files import handout_files
from grader.pages import environment
from grader.seeds import derive_seed

_ITERATIONS = 100_000  # slows the trying of ids, and takes a phone under a second
_SHARED = re.compile(r'data:font/woff2;base64,[\w+/=]+|\nBUNDLE = """.*?"""|"numpy": \(.*?\)', re.DOTALL)


def one_page(manifest: Manifest) -> str:
    """Names are left out of the handouts too, since an id can be guessed."""
    salt, sources = f"{derive_seed(manifest.papers[0].seed, 'one page'):x}", manifest.sources()
    shared: dict[str, int] = {}  # long texts that are the same for all
    boxes = {}
    for paper in manifest.papers:
        student, questions = replace(paper.student, name=""), manifest.questions(paper, sources)
        files = handout_files(manifest.settings, student, questions, stamp_of(manifest, paper))
        short = {
            n: _SHARED.sub(lambda found: f"\0{shared.setdefault(found[0], len(shared))}\0", t) for n, t in files.items()
        }
        typed = "".join(unicodedata.normalize("NFKC", student.id).lower().split())
        secret = hashlib.pbkdf2_hmac("sha256", typed.encode(), salt.encode(), _ITERATIONS, 32)
        plain = zlib.compress(json.dumps(short).encode(), 9)
        nonce = hashlib.sha256(secret + plain).digest()[
            :12
        ]  # the same page every time, and never one nonce for two texts
        if (place := hashlib.sha256(secret).hexdigest()[:16]) in boxes:
            raise InputError(f"{student.id} differs from another id only by case or spaces.", remedy="Mend the roster.")
        boxes[place] = base64.b64encode(nonce + AESGCM(secret).encrypt(nonce, plain, None)).decode()
    locked = {"salt": salt, "iterations": _ITERATIONS, "shared": list(shared), "boxes": dict(sorted(boxes.items()))}
    template = environment("grader.handouts").get_template("one-page.html")
    return template.render(title=manifest.settings.title, locked=locked)
