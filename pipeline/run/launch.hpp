// How this process was started, as its environment tells, and the settings that make MPI's start and end quick there.
#pragma once

namespace spurcast {

// Whether mpirun or an MPI-aware srun started this process.
bool started_by_launcher();

// Whether this process is the one that prints.
bool speaks_for_launch();

// Before MPI starts, here or later through PETSc.
void prepare_environment();

// Once MPI has started.
void send_without_delay_on_loopback();

// Throws InputError where srun started separate programs, and MPI has found only this many ranks.
void refuse_separate_programs(int ranks);

}  // namespace spurcast
