# What data nodes, coordinators and the init Job have in common. The kind and the name are placeholders.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: any
spec:
  template:
    spec:
      # A Service named rookery would otherwise set ROOKERY_PORT.
      enableServiceLinks: false
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        fsGroup: 1000
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: rookery
          image: rookery
          imagePullPolicy: IfNotPresent
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - name: cluster-tls
              mountPath: /etc/rookery/tls
              readOnly: true
      volumes:
        - name: cluster-tls
          secret:
            secretName: rookery-cluster-tls
            defaultMode: 288 # 0440
