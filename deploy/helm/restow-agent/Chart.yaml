apiVersion: v2
name: restow-agent
description: Restow's agent for one cluster. It only observes until moves are enabled.
type: application
version: 0.1.0
appVersion: "0.1.0"
