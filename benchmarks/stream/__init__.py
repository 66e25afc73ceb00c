"""The worker on Apache Kafka: throughput, latency, memory and recovery."""
