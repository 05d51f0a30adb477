# Three data nodes and a coordinator. Run deploy/make-secrets once, and then: docker compose -f deploy/compose.yaml up
name: rookery

x-environment: &environment
  ROOKERY_JOIN: data-1:7000,data-2:7000,data-3:7000
  ROOKERY_CLUSTER_CA: /run/secrets/ca.crt
  ROOKERY_CLUSTER_CERT: /run/secrets/tls.crt
  ROOKERY_CLUSTER_KEY: /run/secrets/tls.key
  ROOKERY_LOG_LEVEL: info

x-process: &process
  image: rookery
  build: { context: .., dockerfile: deploy/Dockerfile }
  environment: *environment
  secrets: [ca.crt, tls.crt, tls.key]
  read_only: true
  cap_drop: [ALL]

x-server: &server
  <<: *process
  restart: unless-stopped
  stop_grace_period: 30s
  healthcheck:
    test: [CMD, node, -e, "fetch('http://127.0.0.1:8000/readyz').then(({ ok }) => process.exit(ok ? 0 : 1))"]
    interval: 5s
    start_period: 60s

services:
  data-1:
    <<: *server
    command: [datanode, --data-dir=/var/lib/rookery, --listen=0.0.0.0:7000, --advertise=data-1:7000, --http-port=8000]
    volumes: [data-1:/var/lib/rookery]
  data-2:
    <<: *server
    command: [datanode, --data-dir=/var/lib/rookery, --listen=0.0.0.0:7000, --advertise=data-2:7000, --http-port=8000]
    volumes: [data-2:/var/lib/rookery]
  data-3:
    <<: *server
    command: [datanode, --data-dir=/var/lib/rookery, --listen=0.0.0.0:7000, --advertise=data-3:7000, --http-port=8000]
    volumes: [data-3:/var/lib/rookery]
  init:
    <<: *process
    command: [init]
    restart: on-failure
  coordinator:
    <<: *server
    command: [coordinator, --host=0.0.0.0]
    env_file: secrets/passwords.env
    ports: [127.0.0.1:3306:3306, 127.0.0.1:8000:8000]
    volumes: [uploads:/var/lib/rookery]
    tmpfs: [/tmp]

volumes: { data-1: {}, data-2: {}, data-3: {}, uploads: {} }

secrets:
  ca.crt: { file: secrets/ca.crt }
  tls.crt: { file: secrets/tls.crt }
  tls.key: { file: secrets/tls.key }
