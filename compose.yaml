# A farm on one host: the service, its Redis and two workers. docs/farm.md says how to start it.
# No test runs this file.
name: flatsat

x-redis-url: &redis-url redis://redis:6379

services:
  service:
    build: .
    image: flatsat
    environment:
      FLATSAT_TOKEN: ${FLATSAT_TOKEN:?Set FLATSAT_TOKEN to a long random secret}
      FLATSAT_REDIS: *redis-url
    ports: ['127.0.0.1:8080:8080']
    volumes: ['data:/data']
    depends_on: [redis]
    # Live boards are checkpointed first.
    stop_grace_period: 2m
    restart: unless-stopped

  # It holds nothing that the service cannot make again, so it saves nothing.
  redis:
    image: redis:7-alpine
    command: [redis-server, --save, '', --appendonly, 'no']
    restart: unless-stopped

  worker:
    build: .
    command: [worker]
    environment:
      FLATSAT_TOKEN: ${FLATSAT_WORKER_TOKEN:-${FLATSAT_TOKEN}}
      FLATSAT_URL: http://service:8080
      FLATSAT_REDIS: *redis-url
    deploy: { replicas: 2 }
    depends_on: [service, redis]
    # The image's check is for a service.
    healthcheck: { disable: true }
    # A run has 600 s of wall time by default.
    stop_grace_period: 11m
    restart: unless-stopped

volumes:
  data:
