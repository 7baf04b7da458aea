using System.Globalization;
using System.Runtime.InteropServices;

namespace Bracket.Mpi;

/// <summary>What a launcher says, through the environment, of the job that this process belongs to.</summary>
/// <param name="Rank">This process's number.</param>
/// <param name="Size">The number of processes.</param>
/// <param name="Libraries">The files of the MPI libraries that can talk to that launcher, in the order to try them.</param>
internal sealed record Launch(int Rank, int Size, string[] Libraries)
{
    /// <summary>Holds the path of the MPI library to use, or <c>off</c> to run each process on its own.</summary>
    public const string Setting = "BRACKET_MPI";

    // Intel MPI, MVAPICH and Cray's MPI have MPICH's binary interface, and the second of its names.
    private static readonly string[] OpenMpi = ["libmpi.so.40", "libmpi.40.dylib"];
    private static readonly string[] Mpich = ["libmpich.so.12", "libmpi.so.12", "libmpi.12.dylib"];

    /// <summary>Null unless a launcher started several processes.</summary>
    public static Launch? Find(Func<string, string?> environment)
    {
        int? Number(string name) => int.TryParse(environment(name), CultureInfo.InvariantCulture, out int number) ? number : null;
        Launch? From(string rank, string size, string[] libraries) =>
            (Number(rank), Number(size)) is (int own, int all) ? new(own, all, libraries) : null;

        // An mpiexec within a Slurm job leaves Slurm's variables set, so its own come first. A batch script is no step of srun.
        var launch = From("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE", OpenMpi)
            ?? From("PMI_RANK", "PMI_SIZE", Mpich)
            ?? From("SLURM_PROCID", "SLURM_STEP_NUM_TASKS", environment("PMIX_RANK") is null ? [] : [.. OpenMpi, .. Mpich]);
        return environment(Setting) switch
        {
            "off" => null,
            _ when launch is not { Size: > 1 } => null,
            null or "" => launch,
            var path => launch with { Libraries = [path] },
        };
    }

    /// <summary>Loads the library, and joins the other processes.</summary>
    /// <exception cref="InputException">There is no library for this launcher.</exception>
    public MpiTransport Join()
    {
        const string Apart = $"To run the processes each on its own, set {Setting}=off";
        if (Libraries is [])
            throw new InputException($"srun started {Size} tasks without MPI; add --mpi=pmix (Open MPI) or --mpi=pmi2 (MPICH). {Apart}");

        nint handle = 0;
        if (!Libraries.Any(library => NativeLibrary.TryLoad(library, out handle)))
        {
            throw new InputException($"a launcher started {Size} processes, but its MPI library ({Libraries[0]}) cannot be loaded; "
                + $"install it, or set {Setting} to its path. {Apart}");
        }

        var transport = new MpiTransport(new MpiLibrary(handle));
        if (transport.Size == Size)
            return transport;

        transport.Dispose();
        throw new InputException($"a launcher started {Size} processes, but the MPI library sees {transport.Size}; "
            + $"set {Setting} to the path of that launcher's own library");
    }
}
