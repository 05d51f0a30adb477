# Only Rookery's own pods reach the cluster port. Other pods of the namespace reach SQL and HTTP, and so do those of any
# namespace labelled rookery/access=allowed: label your applications' and your Prometheus's.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: rookery
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: rookery
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels:
              app.kubernetes.io/name: rookery
      ports:
        - port: 7000
    - from:
        - podSelector: {}
        - namespaceSelector:
            matchLabels:
              rookery/access: allowed
      ports:
        - port: 3306
        - port: 8000
