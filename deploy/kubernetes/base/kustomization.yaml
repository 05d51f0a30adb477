apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - data-nodes.yaml
  - coordinators.yaml
  - init.yaml
  - network-policy.yaml
labels:
  - pairs:
      app.kubernetes.io/name: rookery
    includeSelectors: false
    includeTemplates: true
images:
  - name: rookery
    newTag: latest
configMapGenerator:
  - name: rookery
    literals:
      # Any number of data nodes find each other through the first three.
      - ROOKERY_JOIN=rookery-data-0.rookery-data:7000,rookery-data-1.rookery-data:7000,rookery-data-2.rookery-data:7000
      - ROOKERY_CLUSTER_CA=/etc/rookery/tls/ca.crt
      - ROOKERY_CLUSTER_CERT=/etc/rookery/tls/tls.crt
      - ROOKERY_CLUSTER_KEY=/etc/rookery/tls/tls.key
      - ROOKERY_LOG_LEVEL=info
generatorOptions:
  # A Job cannot be changed, so it must not name a map whose name changes.
  disableNameSuffixHash: true
patches:
  - path: every-pod.yaml
    target:
      kind: StatefulSet|Deployment|Job
