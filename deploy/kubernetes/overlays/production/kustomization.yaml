# Five data nodes, strictly spread over zones.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../../base
replicas:
  - name: rookery-data
    count: 5
patches:
  - target: { kind: StatefulSet }
    patch: |-
      - op: replace
        path: /spec/template/spec/topologySpreadConstraints/1/whenUnsatisfiable
        value: DoNotSchedule
      - op: replace
        path: /spec/template/spec/containers/0/resources
        value: { requests: { cpu: '4', memory: 16Gi }, limits: { memory: 16Gi } }
      - op: replace
        path: /spec/volumeClaimTemplates/0/spec/resources/requests/storage
        value: 200Gi
  - target: { kind: HorizontalPodAutoscaler }
    patch: |-
      - { op: replace, path: /spec/minReplicas, value: 3 }
      - { op: replace, path: /spec/maxReplicas, value: 30 }
