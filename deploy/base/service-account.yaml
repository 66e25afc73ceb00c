apiVersion: v1
kind: ServiceAccount
metadata:
  name: stringline
automountServiceAccountToken: false
