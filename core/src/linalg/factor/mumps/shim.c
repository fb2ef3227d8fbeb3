/* MPI and MUMPS behind plain integers and arrays, so that the compiler takes the layout of their types from
 * the system's own headers. ffi.rs declares these functions. An error in an MPI call ends all ranks. */

#define _GNU_SOURCE
#include <dlfcn.h>
#include <dmumps_c.h>
#include <mpi.h>
#include <stdint.h>
#include <stdlib.h>

_Static_assert(sizeof(MUMPS_INT) == sizeof(int32_t), "infsup needs a MUMPS built without -DINTSIZE64");
_Static_assert(sizeof(((DMUMPS_STRUC_C *)0)->nnz) == sizeof(int64_t), "infsup needs 64-bit entry counts");

/* The guide counts from one. */
#define ICNTL(i) icntl[(i) - 1]
#define CNTL(i) cntl[(i) - 1]
#define INFO(i) info[(i) - 1]
#define INFOG(i) infog[(i) - 1]
#define RINFOG(i) rinfog[(i) - 1]

struct world {
    int32_t rank, size, ranks_on_node, blas_ready;
};

struct input {
    int64_t entries;
    int32_t *rows, *columns, *positions;
    double *values, *right;
    double threshold;
    int32_t size, right_columns, extra_workspace, megabytes;
};

struct report {
    double entries, flops, bytes, smallest_pivot;
    int32_t status, detail, failed_rank, negative;
};

/* OpenBLAS maps 128 MB at its first call, and tries for ever if `ulimit -v` forbids that. So make that call
 * now, if there is room: a later shortage then meets MUMPS, which reports it. */
static int32_t prepare_blas(void) {
    void *volatile room = malloc((size_t)160 << 20);
    if (!room) return 0;
    free(room);
    typedef void solver(const char *, const char *, const char *, const char *, const int *, const int *,
                        const double *, const double *, const int *, double *, const int *, size_t, size_t,
                        size_t, size_t);
    solver *dtrsm = (solver *)dlsym(RTLD_DEFAULT, "dtrsm_");
    const int n = 1;
    double one = 1, x = 1;
    if (dtrsm) dtrsm("L", "L", "N", "N", &n, &n, &one, &one, &n, &x, &n, 1, 1, 1, 1);
    return 1;
}

struct world infsup_mpi_start(int32_t alone) {
    if (alone) {
        /* Without a launcher, Open MPI would start a daemon and listen on the network. */
        setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
        setenv("OMPI_MCA_btl", "self", 0);
    }
    int provided, rank, size, ranks_on_node;
    MPI_Comm node;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    MPI_Comm_size(node, &ranks_on_node);
    MPI_Comm_free(&node);
    return (struct world){rank, size, ranks_on_node, prepare_blas()};
}

void infsup_mpi_end(void) { MPI_Finalize(); }

void infsup_mpi_abort(void) {
    MPI_Abort(MPI_COMM_WORLD, 1);
    abort();
}

/* A blocking broadcast would keep every waiting core busy, so `pause` is called between tests. */
void infsup_mpi_broadcast(int32_t *words, int32_t count, void (*pause)(double seconds_waited)) {
    MPI_Request request;
    MPI_Ibcast(words, count, MPI_INT32_T, 0, MPI_COMM_WORLD, &request);
    const double start = MPI_Wtime();
    for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE), !done;) pause(MPI_Wtime() - start);
}

void infsup_mpi_gather(const double *own, int32_t count, double *all) {
    MPI_Gather(own, count, MPI_DOUBLE, all, count, MPI_DOUBLE, 0, MPI_COMM_WORLD);
}

const char *infsup_mumps_header_version(void) { return MUMPS_VERSION; }

const char *infsup_mumps_library_version(const DMUMPS_STRUC_C *id) { return id->version_number; }

DMUMPS_STRUC_C *infsup_mumps_new(void) {
    DMUMPS_STRUC_C *id = calloc(1, sizeof *id);
    if (!id) infsup_mpi_abort();
    id->job = -1;
    id->sym = 2; /* symmetric, perhaps indefinite */
    id->par = 1; /* rank 0 takes a share of the factor */
    id->comm_fortran = MPI_Comm_c2f(MPI_COMM_WORLD);
    dmumps_c(id);
    id->ICNTL(1) = id->ICNTL(2) = id->ICNTL(3) = id->ICNTL(4) = 0; /* print nothing */
    id->ICNTL(6) = 0;  /* one analysis serves all shifts, so it must not depend on the values: no matching, */
    id->ICNTL(12) = 1; /* and no graph compressed by one */
    id->ICNTL(8) = 0;  /* the matrix comes scaled */
    id->ICNTL(13) = 1; /* ScaLAPACK would factor the root as LU, and leave its negative pivots uncounted */
    id->ICNTL(24) = 0; /* tiny pivots count the kernel: neither replace them as null pivots */
    id->CNTL(4) = -1;  /* nor as static ones */
    return id;
}

void infsup_mumps_free(DMUMPS_STRUC_C *id) {
    id->job = -2;
    dmumps_c(id);
    free(id);
}

/* Runs one job. MUMPS reads the arrays during the job only, since its own iterative refinement is off. */
struct report infsup_mumps_run(DMUMPS_STRUC_C *id, int32_t job, const struct input *in) {
    id->job = job;
    if (job == 1) {
        id->n = in->size;
        id->nnz = in->entries;
        id->ICNTL(7) = in->positions ? 1 : 7; /* the given order, or MUMPS's choice */
    }
    id->irn = in->rows;
    id->jcn = in->columns;
    id->a = in->values;
    id->perm_in = in->positions;
    id->rhs = in->right;
    id->nrhs = in->right_columns;
    id->lrhs = id->n;
    id->ICNTL(14) = in->extra_workspace;
    id->ICNTL(23) = in->megabytes;
    id->CNTL(1) = in->threshold;
    dmumps_c(id);
    return (struct report){
        .entries = id->INFOG(20) < 0 ? -1e6 * id->INFOG(20) : id->INFOG(20),
        .flops = id->RINFOG(1),
        .bytes = 1e6 * id->INFO(15),
        .smallest_pivot = id->RINFOG(19),
        .status = id->INFOG(1),
        .detail = id->INFOG(2),
        .failed_rank = id->INFO(1) == -1 ? id->INFO(2) : 0,
        .negative = id->INFOG(12),
    };
}
