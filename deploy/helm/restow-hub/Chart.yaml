apiVersion: v2
name: restow-hub
description: Restow's gateway, planner and executor. They need a PostgreSQL database and a RabbitMQ of yours.
type: application
version: 0.1.0
appVersion: "0.1.0"
