-- The files that guests write with m5 write_file. Where a file has no piece, it is zero.

CREATE TABLE artifacts (
  board TEXT NOT NULL REFERENCES boards (id) ON DELETE CASCADE,
  name TEXT NOT NULL,
  size INTEGER NOT NULL,
  PRIMARY KEY (board, name)
) STRICT;

CREATE TABLE artifact_pieces (
  board TEXT NOT NULL,
  name TEXT NOT NULL,
  start INTEGER NOT NULL,
  bytes BLOB NOT NULL,
  PRIMARY KEY (board, name, start),
  FOREIGN KEY (board, name) REFERENCES artifacts (board, name) ON DELETE CASCADE
) STRICT;
