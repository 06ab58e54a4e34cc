"""Stands for the flash where the filesystem is not littlefs: a page's "block" is its path."""


def readblocks(path: str, buffer: bytearray, offset: int) -> None:
    with open(path, "rb") as file:
        file.seek(offset)
        file.readinto(buffer)


def writeblocks(path: str, data: bytes, offset: int) -> None:
    with open(path, "r+b") as file:
        file.seek(offset)
        file.write(data)
