# For a cluster with 24 cores a node, like Cyfronet's Prometheus. It has not been run there: check the partition,
# add the modules that you built with, and give your grant with --account.
partition: plgrid
nodes: 1
tasks_per_node: 24
time: "12:00:00"
warning: 300
launcher: [srun, --mpi=pmix]
options: [--mem-per-cpu=1G]
