apiVersion: v1
kind: Service
metadata:
  name: rookery-data
spec:
  clusterIP: None
  # A node is ready only once it has a quorum, so its name must resolve before that.
  publishNotReadyAddresses: true
  selector:
    app.kubernetes.io/name: rookery
    app.kubernetes.io/component: data
  ports:
    - name: cluster
      port: 7000
    - name: http
      port: 8000
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: rookery-data
spec:
  serviceName: rookery-data
  replicas: 3
  # The first pod cannot be ready without the others. Updates still go one pod at a time.
  podManagementPolicy: Parallel
  minReadySeconds: 5
  selector:
    matchLabels: &pods
      app.kubernetes.io/name: rookery
      app.kubernetes.io/component: data
  template:
    metadata:
      labels: *pods
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "8000"
    spec:
      terminationGracePeriodSeconds: 30
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: DoNotSchedule
          labelSelector:
            matchLabels: *pods
        - topologyKey: topology.kubernetes.io/zone
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: *pods
      containers:
        - name: rookery
          args:
            - datanode
            - --data-dir=/var/lib/rookery/node
            - --listen=0.0.0.0:7000
            - --advertise=$(POD_NAME).rookery-data:7000
            - --http-port=8000
          envFrom:
            - configMapRef:
                name: rookery
          env:
            - name: POD_NAME
              valueFrom:
                fieldRef:
                  fieldPath: metadata.name
            # Empty unless Kubernetes copies its node's zone to the pod.
            - name: ROOKERY_ZONE
              valueFrom:
                fieldRef:
                  fieldPath: metadata.labels['topology.kubernetes.io/zone']
          ports:
            - name: cluster
              containerPort: 7000
            - name: http
              containerPort: 8000
          # Liveness never depends on another pod, so a cluster without a quorum is not restarted for ever.
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 2
            failureThreshold: 150
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 2
            timeoutSeconds: 3
          resources:
            requests: { cpu: "2", memory: 4Gi }
            limits: { memory: 4Gi }
          volumeMounts:
            - name: data
              mountPath: /var/lib/rookery
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests:
            storage: 50Gi
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: rookery-data
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: rookery
      app.kubernetes.io/component: data
