-- What a shared service needs: tokens, owners, leases, and the order in which tokens take turns.

CREATE TABLE settings (
  name TEXT PRIMARY KEY,
  value TEXT NOT NULL
) STRICT;

-- `hash` is the SHA-256 of the secret, which is stored nowhere.
CREATE TABLE tokens (
  seq INTEGER PRIMARY KEY AUTOINCREMENT,
  id TEXT NOT NULL UNIQUE,
  hash TEXT NOT NULL UNIQUE,
  record TEXT NOT NULL
) STRICT;

-- The ledger: one row for each record of the table `kind`. `used_at` is in milliseconds since 1970.
CREATE TABLE resources (
  id TEXT NOT NULL,
  kind TEXT NOT NULL,
  parent TEXT,
  owner TEXT NOT NULL,
  bytes INTEGER NOT NULL,
  active INTEGER NOT NULL,
  used_at INTEGER NOT NULL,
  pinned INTEGER NOT NULL DEFAULT 0,
  disturbed INTEGER NOT NULL DEFAULT 0,
  PRIMARY KEY (id, kind)
) STRICT, WITHOUT ROWID;
CREATE INDEX resources_by_parent ON resources (parent, used_at);
CREATE INDEX resources_active ON resources (kind, owner) WHERE active;
CREATE INDEX resources_pinned ON resources (id) WHERE pinned;

CREATE TABLE storage (
  owner TEXT PRIMARY KEY,
  bytes INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

CREATE TABLE leases (
  resource TEXT PRIMARY KEY,
  seconds REAL NOT NULL
) STRICT, WITHOUT ROWID;

CREATE INDEX idempotency_keys_by_resource ON idempotency_keys (resource);

CREATE TRIGGER resource_added AFTER INSERT ON resources BEGIN
  INSERT INTO storage VALUES (NEW.owner, NEW.bytes) ON CONFLICT (owner) DO UPDATE SET bytes = bytes + NEW.bytes;
END;
CREATE TRIGGER resource_resized AFTER UPDATE OF bytes ON resources WHEN NEW.bytes != OLD.bytes BEGIN
  UPDATE storage SET bytes = bytes + NEW.bytes - OLD.bytes WHERE owner = NEW.owner;
END;
CREATE TRIGGER resource_removed AFTER DELETE ON resources BEGIN
  UPDATE storage SET bytes = bytes - OLD.bytes WHERE owner = OLD.owner;
  UPDATE resources SET parent = OLD.parent WHERE parent = OLD.id;
  DELETE FROM leases WHERE resource = OLD.id;
  DELETE FROM idempotency_keys WHERE resource = OLD.id;
END;

INSERT INTO resources (id, kind, parent, owner, bytes, active, used_at)
SELECT id, kind, parent, 'administrator', bytes, coalesce(state IN ('queued', 'running', 'paused'), 0), unixepoch() * 1000
FROM (
  SELECT id, 'images' AS kind, NULL AS parent, record ->> '$.size' AS bytes, NULL AS state FROM images
  UNION ALL SELECT id, 'suites', NULL, length(record), state FROM suites
  UNION ALL SELECT id, 'runs', suite, length(record), state FROM runs
  UNION ALL SELECT id, 'boards', run, record ->> '$.view.consoleBytes', state FROM boards
  UNION ALL SELECT id, 'checkpoints', (SELECT id FROM boards WHERE id = board), record ->> '$.view.storedBytes', NULL
    FROM checkpoints
  UNION ALL SELECT id, 'fatal_errors', (SELECT id FROM boards WHERE id = board), length(record), NULL FROM fatal_errors
);

-- Runs with the same `reuse_key` have the same result.
ALTER TABLE runs ADD COLUMN owner TEXT NOT NULL DEFAULT 'administrator';
ALTER TABLE runs ADD COLUMN reuse_key TEXT;
DROP INDEX runs_in_queue;
CREATE INDEX runs_in_queue ON runs (state, pace, owner, priority DESC, seq);
CREATE INDEX runs_by_reuse_key ON runs (reuse_key) WHERE reuse_key IS NOT NULL;
