using System.Runtime.InteropServices;

namespace Bracket.Mpi;

/// <summary>
/// The few functions of MPI that Bracket calls, for both binary interfaces. A handle is a pointer in Open MPI and a 32-bit number in
/// MPICH. Both travel in one register, and on a little-endian machine both start at the same byte, so a native integer serves for either.
/// MPI's default handler ends the job on any error, so no result needs checking.
/// </summary>
internal sealed unsafe class MpiLibrary
{
    // Several threads exist, and only the one that joined calls MPI.
    private const int Funnelled = 1;

    private readonly nint library, world, bytes, noStatus;
    private readonly delegate* unmanaged<void*, int, nint, int, int, nint, nint*, int> send, receive;
    private readonly delegate* unmanaged<void*, int, nint, void*, int, nint, nint, nint*, int> allGather;
    private readonly delegate* unmanaged<nint*, int*, nint, int> test;

    public MpiLibrary(nint library)
    {
        this.library = library;
        (world, bytes, noStatus) = NativeLibrary.TryGetExport(library, "ompi_mpi_comm_world", out nint openWorld)
            ? (openWorld, Export("ompi_mpi_byte"), 0)
            : ((nint)0x44000000, (nint)0x4c00010d, (nint)1);
        send = (delegate* unmanaged<void*, int, nint, int, int, nint, nint*, int>)Export("MPI_Isend");
        receive = (delegate* unmanaged<void*, int, nint, int, int, nint, nint*, int>)Export("MPI_Irecv");
        allGather = (delegate* unmanaged<void*, int, nint, void*, int, nint, nint, nint*, int>)Export("MPI_Iallgather");
        test = (delegate* unmanaged<nint*, int*, nint, int>)Export("MPI_Test");
    }

    public (int Rank, int Size) Initialise()
    {
        int provided, rank, size;
        ((delegate* unmanaged<void*, void*, int, int*, int>)Export("MPI_Init_thread"))(null, null, Funnelled, &provided);
        ((delegate* unmanaged<nint, int*, int>)Export("MPI_Comm_rank"))(world, &rank);
        ((delegate* unmanaged<nint, int*, int>)Export("MPI_Comm_size"))(world, &size);
        return (rank, size);
    }

    public void Finalise() => ((delegate* unmanaged<int>)Export("MPI_Finalize"))();

    /// <summary>Each of these three starts a transfer, and returns the request to ask <see cref="IsDone"/> about.</summary>
    public nint StartSending(byte* buffer, int length, int rank)
    {
        nint request = 0;
        send(buffer, length, bytes, rank, 0, world, &request);
        return request;
    }

    public nint StartReceiving(byte* buffer, int length, int rank)
    {
        nint request = 0;
        receive(buffer, length, bytes, rank, 0, world, &request);
        return request;
    }

    public nint StartGathering(byte* own, int length, byte* all)
    {
        nint request = 0;
        allGather(own, length, bytes, all, length, bytes, world, &request);
        return request;
    }

    /// <summary>Moves every transfer on. A request that is done must not be asked about again.</summary>
    public bool IsDone(nint request)
    {
        int done;
        test(&request, &done, noStatus);
        return done != 0;
    }

    private nint Export(string name) => NativeLibrary.TryGetExport(library, name, out nint address)
        ? address
        : throw new InputException($"the library that was loaded is not MPI 3 or later: it lacks {name}");
}
