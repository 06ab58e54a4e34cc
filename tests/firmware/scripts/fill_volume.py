"""Writes files onto a littlefs volume with the ESP32's parameters."""

import json
import sys
from binascii import a2b_base64

import vfs
from board.storage.flash import NorFlash

job = json.load(sys.stdin)
with open(job["volume"], "w+b") as stream:
    partition = NorFlash(stream).connect()
    vfs.VfsLfs2.mkfs(partition)
    volume = vfs.VfsLfs2(partition)
    for folder in job["folders"]:
        volume.mkdir(folder)
    for name, content in job["files"].items():
        with volume.open(name, "wb") as file:
            file.write(a2b_base64(content))
