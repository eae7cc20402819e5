# Written by `cachenet compose`. `docker compose up` runs the lab, and leaves its results in ./results.
services:
  bus:
    image: "cachenet:latest"
    build:
      context: .
      target: ${CACHENET_BUILD:-source}
      args: ["GO_IMAGE"]
    pull_policy: build
    command: ["bus", "--secret-file=/run/cachenet/secret", "--listen=:4222", "--http=:8080", "--create-secret"]
    read_only: true
    cap_drop: [ALL]
    volumes:
      - {type: volume, source: "secret", target: "/run/cachenet"}
    healthcheck: {test: [CMD, /cachenet, health], interval: 15s}
  origin:
    image: "cachenet:latest"
    pull_policy: never
    command: ["origin", "--secret-file=/run/cachenet/secret", "--listen=:8080", "--name=origin"]
    environment:
      - "CACHENET_NATS=nats://bus:4222"
    read_only: true
    cap_drop: [ALL]
    volumes:
      - {type: volume, source: "secret", target: "/run/cachenet", read_only: true}
    depends_on: [bus]
    healthcheck: {test: [CMD, /cachenet, health], interval: 15s}
  l1-0:
    image: "cachenet:latest"
    pull_policy: never
    command: ["node", "--secret-file=/run/cachenet/secret", "--listen=:8080", "--name=l1-0"]
    environment:
      - "CACHENET_NATS=nats://bus:4222"
    read_only: true
    cap_drop: [ALL]
    volumes:
      - {type: volume, source: "secret", target: "/run/cachenet", read_only: true}
    depends_on: [bus]
    healthcheck: {test: [CMD, /cachenet, health], interval: 15s}
  l1-1:
    image: "cachenet:latest"
    pull_policy: never
    command: ["node", "--secret-file=/run/cachenet/secret", "--listen=:8080", "--name=l1-1"]
    environment:
      - "CACHENET_NATS=nats://bus:4222"
    read_only: true
    cap_drop: [ALL]
    volumes:
      - {type: volume, source: "secret", target: "/run/cachenet", read_only: true}
    depends_on: [bus]
    healthcheck: {test: [CMD, /cachenet, health], interval: 15s}
  l1-2:
    image: "cachenet:latest"
    pull_policy: never
    command: ["node", "--secret-file=/run/cachenet/secret", "--listen=:8080", "--name=l1-2"]
    environment:
      - "CACHENET_NATS=nats://bus:4222"
    read_only: true
    cap_drop: [ALL]
    volumes:
      - {type: volume, source: "secret", target: "/run/cachenet", read_only: true}
    depends_on: [bus]
    healthcheck: {test: [CMD, /cachenet, health], interval: 15s}
  l1-3:
    image: "cachenet:latest"
    pull_policy: never
    command: ["node", "--secret-file=/run/cachenet/secret", "--listen=:8080", "--name=l1-3"]
    environment:
      - "CACHENET_NATS=nats://bus:4222"
    read_only: true
    cap_drop: [ALL]
    volumes:
      - {type: volume, source: "secret", target: "/run/cachenet", read_only: true}
    depends_on: [bus]
    healthcheck: {test: [CMD, /cachenet, health], interval: 15s}
  l2-0:
    image: "cachenet:latest"
    pull_policy: never
    command: ["node", "--secret-file=/run/cachenet/secret", "--listen=:8080", "--name=l2-0"]
    environment:
      - "CACHENET_NATS=nats://bus:4222"
    read_only: true
    cap_drop: [ALL]
    volumes:
      - {type: volume, source: "secret", target: "/run/cachenet", read_only: true}
    depends_on: [bus]
    healthcheck: {test: [CMD, /cachenet, health], interval: 15s}
  l2-1:
    image: "cachenet:latest"
    pull_policy: never
    command: ["node", "--secret-file=/run/cachenet/secret", "--listen=:8080", "--name=l2-1"]
    environment:
      - "CACHENET_NATS=nats://bus:4222"
    read_only: true
    cap_drop: [ALL]
    volumes:
      - {type: volume, source: "secret", target: "/run/cachenet", read_only: true}
    depends_on: [bus]
    healthcheck: {test: [CMD, /cachenet, health], interval: 15s}
  l3-0:
    image: "cachenet:latest"
    pull_policy: never
    command: ["node", "--secret-file=/run/cachenet/secret", "--listen=:8080", "--name=l3-0"]
    environment:
      - "CACHENET_NATS=nats://bus:4222"
    read_only: true
    cap_drop: [ALL]
    volumes:
      - {type: volume, source: "secret", target: "/run/cachenet", read_only: true}
    depends_on: [bus]
    healthcheck: {test: [CMD, /cachenet, health], interval: 15s}
  client:
    image: "cachenet:latest"
    pull_policy: never
    command: ["client", "--secret-file=/run/cachenet/secret", "--listen=:8080", "--name=client"]
    environment:
      - "CACHENET_NATS=nats://bus:4222"
    read_only: true
    cap_drop: [ALL]
    volumes:
      - {type: volume, source: "secret", target: "/run/cachenet", read_only: true}
    depends_on: [bus]
    healthcheck: {test: [CMD, /cachenet, health], interval: 15s}
  controller:
    image: "cachenet:latest"
    pull_policy: never
    command: ["controller", "--secret-file=/run/cachenet/secret", "--listen=:8080", "--results=/results", "--owner-of=/project"]
    environment:
      - "CACHENET_NATS=nats://bus:4222"
    user: "0:0"
    read_only: true
    cap_drop: [ALL]
    cap_add: [CHOWN, SETGID, SETUID]
    volumes:
      - {type: volume, source: "secret", target: "/run/cachenet", read_only: true}
      - "./results:/results"
      - {type: bind, source: ".", target: "/project", read_only: true}
    depends_on: [bus]
    healthcheck: {test: [CMD, /cachenet, health], interval: 15s}
networks:
  default:
    internal: true
volumes:
  secret:
    driver_opts: {type: tmpfs, device: tmpfs, o: 'size=1m,mode=1777'}
