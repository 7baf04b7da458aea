namespace Bracket.Tests;

/// <summary>Finds the project's files, and other tools' files, which may lie beside the checkout.</summary>
internal static class Repository
{
    public static string Root { get; } = FindRoot();

    public static string Example(string name) => Path.Combine(Root, "examples", name + ".yaml");

    /// <summary>Another tool's file, which is not ours to distribute. The test is skipped where it is absent.</summary>
    public static string Shared(string relativePath)
    {
        string path = Path.GetFullPath(Path.Combine(Root, "..", "shared", relativePath));
        Assert.SkipUnless(Path.Exists(path), $"This third-party file is not beside the checkout: {path}");
        return path;
    }

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "Bracket.slnx")))
            folder = folder.Parent ?? throw new DirectoryNotFoundException("The tests must run inside the checkout.");

        return folder.FullName;
    }
}
