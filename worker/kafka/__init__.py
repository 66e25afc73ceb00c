"""What every command needs of Kafka: a connection, the topics, a reader and the demo's broker."""
