# One load run in four shards, as a Kubernetes Indexed Job. docs/load.md is its manual. It reads ran.yaml from a ConfigMap:
#
#   kubectl create configmap cellrig-load --from-file ran.yaml
apiVersion: batch/v1
kind: Job
metadata:
  name: cellrig-load
spec:
  completionMode: Indexed
  completions: 4 # as after the / of --shard
  parallelism: 4
  backoffLimitPerIndex: 0 # a shard that fails has its report, and the others go on
  template:
    spec:
      restartPolicy: Never
      containers:
        - name: shard
          image: cellrig # built from docker/Dockerfile, and put where the cluster finds it
          imagePullPolicy: IfNotPresent
          args: [load, -c, /etc/cellrig/ran.yaml, --ues, "10000", --cycles, "1", --json, --shard, "$(SHARD)/4"]
          env:
            - name: SHARD
              valueFrom:
                fieldRef: {fieldPath: "metadata.annotations['batch.kubernetes.io/job-completion-index']"}
          volumeMounts: [{name: config, mountPath: /etc/cellrig}]
      volumes: [{name: config, configMap: {name: cellrig-load}}]
