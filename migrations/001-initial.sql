-- Each resource is a JSON `record`, beside copies of the fields that lists filter on.
-- `seq` gives the order of creation and is the paging cursor.

CREATE TABLE images (
  seq INTEGER PRIMARY KEY AUTOINCREMENT,
  id TEXT NOT NULL UNIQUE,
  record TEXT NOT NULL
) STRICT;

-- Memory pages and pieces of history, shared by all checkpoints. `hash` and `size` are of the unpacked bytes.
CREATE TABLE blobs (
  hash TEXT PRIMARY KEY,
  codec TEXT NOT NULL,
  size INTEGER NOT NULL,
  data BLOB NOT NULL
) STRICT;

CREATE TABLE boards (
  seq INTEGER PRIMARY KEY AUTOINCREMENT,
  id TEXT NOT NULL UNIQUE,
  run TEXT,
  image TEXT NOT NULL,
  state TEXT NOT NULL,
  record TEXT NOT NULL
) STRICT;
CREATE INDEX boards_by_run ON boards (run);
CREATE INDEX boards_by_state ON boards (state);

CREATE TABLE console_chunks (
  board TEXT NOT NULL REFERENCES boards (id) ON DELETE CASCADE,
  start INTEGER NOT NULL,
  bytes BLOB NOT NULL,
  PRIMARY KEY (board, start)
) STRICT;

-- Every event but `console`, which is read from the chunks. `console_bytes` places it among them.
CREATE TABLE events (
  board TEXT NOT NULL REFERENCES boards (id) ON DELETE CASCADE,
  id INTEGER NOT NULL,
  console_bytes INTEGER NOT NULL,
  event TEXT NOT NULL,
  data TEXT NOT NULL,
  PRIMARY KEY (board, id)
) STRICT;

CREATE TABLE inputs (
  board TEXT NOT NULL REFERENCES boards (id) ON DELETE CASCADE,
  position INTEGER NOT NULL,
  record TEXT NOT NULL,
  PRIMARY KEY (board, position)
) STRICT;

-- Checkpoints and fatal errors outlive their boards.
CREATE TABLE checkpoints (
  seq INTEGER PRIMARY KEY AUTOINCREMENT,
  id TEXT NOT NULL UNIQUE,
  board TEXT,
  image TEXT NOT NULL,
  listed INTEGER NOT NULL,
  record TEXT NOT NULL
) STRICT;
CREATE INDEX checkpoints_by_board ON checkpoints (board);
CREATE INDEX checkpoints_by_image ON checkpoints (image);

CREATE TABLE manifests (
  checkpoint TEXT PRIMARY KEY REFERENCES checkpoints (id) ON DELETE CASCADE,
  manifest TEXT NOT NULL
) STRICT;

CREATE TABLE fatal_errors (
  seq INTEGER PRIMARY KEY AUTOINCREMENT,
  id TEXT NOT NULL UNIQUE,
  board TEXT NOT NULL,
  run TEXT,
  image TEXT NOT NULL,
  source INTEGER,
  source_name TEXT,
  created_at TEXT NOT NULL,
  record TEXT NOT NULL
) STRICT;
CREATE INDEX fatal_errors_by_board ON fatal_errors (board);
CREATE INDEX fatal_errors_by_run ON fatal_errors (run);
CREATE INDEX fatal_errors_by_image ON fatal_errors (image);

CREATE TABLE suites (
  seq INTEGER PRIMARY KEY AUTOINCREMENT,
  id TEXT NOT NULL UNIQUE,
  name TEXT,
  state TEXT NOT NULL,
  record TEXT NOT NULL
) STRICT;
CREATE INDEX suites_by_state ON suites (state);

-- The queue is the runs whose state is 'queued'. `finish_order` counts from 1 within a suite.
CREATE TABLE runs (
  seq INTEGER PRIMARY KEY AUTOINCREMENT,
  id TEXT NOT NULL UNIQUE,
  suite TEXT REFERENCES suites (id),
  image TEXT NOT NULL,
  state TEXT NOT NULL,
  verdict TEXT,
  pace TEXT NOT NULL,
  priority INTEGER NOT NULL,
  finish_order INTEGER,
  record TEXT NOT NULL
) STRICT;
CREATE INDEX runs_in_queue ON runs (state, pace, priority DESC, seq);
CREATE UNIQUE INDEX runs_by_suite ON runs (suite, finish_order);
CREATE INDEX runs_by_image ON runs (image);

CREATE TABLE idempotency_keys (
  scope TEXT NOT NULL,
  key TEXT NOT NULL,
  request_hash TEXT NOT NULL,
  resource TEXT NOT NULL,
  created_at TEXT NOT NULL,
  PRIMARY KEY (scope, key)
) STRICT;
