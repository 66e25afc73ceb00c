"""`python -m schemas` writes the files again."""

from schemas.generate import FOLDER, files

for name, content in files().items():
    (FOLDER / name).write_text(content, encoding="utf-8")
