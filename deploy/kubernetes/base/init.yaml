apiVersion: batch/v1
kind: Job
metadata:
  name: rookery-init
spec:
  backoffLimit: 20
  # A Job cannot be changed, so it goes once it is done. Running it again is harmless.
  ttlSecondsAfterFinished: 60
  template:
    metadata:
      labels:
        app.kubernetes.io/component: admin
    spec:
      restartPolicy: OnFailure
      containers:
        - name: rookery
          args: [init]
          envFrom:
            - configMapRef:
                name: rookery
          resources:
            requests: { cpu: 100m, memory: 128Mi }
            limits: { memory: 256Mi }
