# A site profile for `spurcast submit`. Copy it, edit it, and name the copy with --profile.
ntasks: 4
time: "1:00:00"
warning: 120  # seconds before the time limit at which the job saves and requeues itself
launcher: [srun, --mpi=pmix]  # or [mpirun]
# account: my-grant
# partition: batch
# nodes: 2
# tasks_per_node: 24
# modules: [openmpi, hdf5, petsc]  # those that spurcast was built with
# options: [--mem-per-cpu=1G]  # more #SBATCH lines
# template: my_job.sh.in  # in place of job.sh.in
