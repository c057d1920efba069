-- Clusters. Their boards are rows of `boards` like any other.

CREATE TABLE clusters (
  seq INTEGER PRIMARY KEY AUTOINCREMENT,
  id TEXT NOT NULL UNIQUE,
  run TEXT,
  state TEXT NOT NULL,
  record TEXT NOT NULL
) STRICT;
CREATE INDEX clusters_by_state ON clusters (state);

ALTER TABLE boards ADD COLUMN cluster TEXT REFERENCES clusters (id) ON DELETE CASCADE;
CREATE INDEX boards_by_cluster ON boards (cluster) WHERE cluster IS NOT NULL;

ALTER TABLE checkpoints ADD COLUMN cluster TEXT;
CREATE INDEX checkpoints_by_cluster ON checkpoints (cluster) WHERE cluster IS NOT NULL;

-- `log` is 'console', 'capture', 'syslog' or 'inputs'. Each is bytes that only grow.
CREATE TABLE cluster_logs (
  cluster TEXT NOT NULL REFERENCES clusters (id) ON DELETE CASCADE,
  log TEXT NOT NULL,
  start INTEGER NOT NULL,
  bytes BLOB NOT NULL,
  PRIMARY KEY (cluster, log, start)
) STRICT;

CREATE TABLE cluster_events (
  cluster TEXT NOT NULL REFERENCES clusters (id) ON DELETE CASCADE,
  id INTEGER NOT NULL,
  console_bytes INTEGER NOT NULL,
  event TEXT NOT NULL,
  data TEXT NOT NULL,
  PRIMARY KEY (cluster, id)
) STRICT;
