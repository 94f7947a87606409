"""Reading a log as people really keep one. Import read_log from qlib."""
