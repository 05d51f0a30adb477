apiVersion: v1
kind: Service
metadata:
  name: rookery
spec:
  selector:
    app.kubernetes.io/name: rookery
    app.kubernetes.io/component: coordinator
  ports:
    - name: sql
      port: 3306
    - name: http
      port: 8000
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: rookery-coordinator
spec:
  # The autoscaler sets the number of replicas.
  strategy:
    rollingUpdate:
      maxUnavailable: 0
  selector:
    matchLabels: &pods
      app.kubernetes.io/name: rookery
      app.kubernetes.io/component: coordinator
  template:
    metadata:
      labels: *pods
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "8000"
    spec:
      terminationGracePeriodSeconds: 35
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: *pods
        - topologyKey: topology.kubernetes.io/zone
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: *pods
      containers:
        - name: rookery
          args: [coordinator, --host=0.0.0.0]
          envFrom:
            - configMapRef:
                name: rookery
            - secretRef:
                name: rookery-passwords
          ports:
            - name: sql
              containerPort: 3306
            - name: http
              containerPort: 8000
          lifecycle:
            # The Service stops sending new connections a moment after the pod is told to end.
            preStop:
              exec:
                command: [sleep, "5"]
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 2
            failureThreshold: 30
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 2
            timeoutSeconds: 3
          resources:
            requests: { cpu: "1", memory: 1Gi }
            limits: { memory: 2Gi }
          volumeMounts:
            - name: work
              mountPath: /var/lib/rookery
            - name: tmp
              mountPath: /tmp
      volumes:
        - name: work
          emptyDir: {}
        - name: tmp
          emptyDir: {}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: rookery-coordinator
spec:
  scaleTargetRef:
    apiVersion: apps/v1
    kind: Deployment
    name: rookery-coordinator
  minReplicas: 2
  maxReplicas: 10
  metrics:
    # A coordinator does nearly all its work on one core.
    - type: Resource
      resource:
        name: cpu
        target:
          type: Utilization
          averageUtilization: 60
  behavior:
    # Each pod that goes closes its clients' connections.
    scaleDown:
      stabilizationWindowSeconds: 900
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: rookery-coordinator
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: rookery
      app.kubernetes.io/component: coordinator
