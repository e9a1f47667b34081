# `docker compose up` runs all five services. `millrace stack up` runs the three servers, on free ports.
# docs/reference/stack.md lists the variables.

x-millrace: &millrace
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 30s
  environment:
    MILLRACE_STORE: s3://millrace/store
    MILLRACE_TEMPORAL: temporal:7233
    MILLRACE_KAFKA: kafka:29092
    AWS_ENDPOINT_URL: http://localstack:4566
    AWS_ACCESS_KEY_ID: test
    AWS_SECRET_ACCESS_KEY: test
    AWS_REGION: us-east-1
    AWS_EC2_METADATA_DISABLED: 'true'

x-health: &health
  interval: 5s
  timeout: 15s
  retries: 6
  start_period: 90s

services:
  temporal:
    image: temporalio/temporal:1.9.1
    command:
      - server
      - start-dev
      - --ip=0.0.0.0
      - --db-filename=/home/temporal/temporal.db
      - --ui-disable-news-fetch
      - --dynamic-config-value=frontend.enableServerVersionCheck=false
    environment:
      TEMPORAL_VERSION_CHECK_DISABLED: '1'
    ports:
      - 127.0.0.1:${MILLRACE_TEMPORAL_PORT:-7233}:7233
      - 127.0.0.1:${MILLRACE_TEMPORAL_UI_PORT:-8233}:8233
    volumes:
      # The image's user may write only to its home.
      - temporal:/home/temporal
    healthcheck:
      <<: *health
      test: [CMD, temporal, operator, cluster, health, '--address=127.0.0.1:7233']

  kafka:
    image: apache/kafka:4.4.0
    environment:
      CLUSTER_ID: bWlsbHJhY2UtY29tcG9zZQ
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_NODE_ID: 1
      # A client is sent on to the advertised address, which differs for containers and for the host.
      KAFKA_LISTENERS: CONTAINERS://:29092,HOST://:9092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: CONTAINERS://kafka:29092,HOST://127.0.0.1:${MILLRACE_KAFKA_PORT:-9092}
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: CONTAINERS:PLAINTEXT,HOST:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: CONTAINERS
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@kafka:9093
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_OFFSETS_TOPIC_NUM_PARTITIONS: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_NUM_PARTITIONS: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: 0
      KAFKA_LOG_DIRS: /var/lib/kafka/data
    ports:
      - 127.0.0.1:${MILLRACE_KAFKA_PORT:-9092}:9092
    volumes:
      - kafka:/var/lib/kafka/data
    healthcheck:
      <<: *health
      test: [CMD, /opt/kafka/bin/kafka-topics.sh, '--bootstrap-server=kafka:29092', --list]
      interval: 10s

  localstack:
    # Later images need an account's token.
    image: localstack/localstack:4.14.0
    environment:
      SERVICES: s3
      EAGER_SERVICE_LOADING: '1'
      DISABLE_EVENTS: '1'
      DNS_ADDRESS: 'false'
      SKIP_SSL_CERT_DOWNLOAD: '1'
      AWS_EC2_METADATA_DISABLED: 'true'
    ports:
      - 127.0.0.1:${MILLRACE_S3_PORT:-4566}:4566
    healthcheck:
      <<: *health
      # LocalStack forgets its buckets when it stops. This makes the bucket, and leaves one that exists as it is.
      test: [CMD, curl, --fail, --silent, --request, PUT, 'http://127.0.0.1:4566/millrace']

  worker:
    <<: *millrace
    command: [worker]
    depends_on:
      temporal: { condition: service_healthy }
      localstack: { condition: service_healthy }
    healthcheck:
      <<: *health
      # It holds an open connection (state 01) to Temporal (port 7233, or 1C41).
      test: [CMD, grep, -qsE, ':1C41 01 ', /proc/net/tcp, /proc/net/tcp6]

  scorer:
    <<: *millrace
    command:
      - score
      - ${MILLRACE_SCORE_MODEL:-penguins}
      - --from
      - ${MILLRACE_SCORE_FROM:-penguins}
      - --to
      - ${MILLRACE_SCORE_TO:-predictions}
    depends_on:
      kafka: { condition: service_healthy }
      localstack: { condition: service_healthy }
    healthcheck:
      <<: *health
      # It holds an open connection to Kafka (29092, or 71A4), or to S3 (4566, or 11D6) while it waits for a model.
      test: [CMD, grep, -qsE, ':(71A4|11D6) 01 ', /proc/net/tcp, /proc/net/tcp6]

volumes:
  temporal:
  kafka:
