using Bracket.Formats;

namespace Bracket.Tests.Cli;

public class OutputFileTests
{
    [Fact]
    public void A_failure_part_way_leaves_the_earlier_file_whole_and_no_litter()
    {
        using var folder = new ScratchFolder();
        string path = folder.Write("result.zip", "earlier");

        var failure = Assert.Throws<IOException>(() => OutputFile.Write(path, stream =>
        {
            stream.Write(new byte[1 << 20]);
            Assert.Equal("earlier", File.ReadAllText(path));
            throw new IOException("No space left on device");
        }));

        Assert.Contains("is as it was", failure.Message);
        Assert.Equal("earlier", File.ReadAllText(Directory.GetFiles(folder.Path).Single()));
    }

    [Fact]
    public void The_input_is_not_overwritten_under_another_name()
    {
        using var folder = new ScratchFolder();
        string model = folder.Write("model.yaml", "text");
        string alias = Path.Combine(folder.Path, ".", "model.yaml");
        Assert.Contains("would overwrite", Assert.Throws<InputException>(() => OutputFile.Check(alias, model)).Message);
        if (OperatingSystem.IsWindows())
            return;

        Directory.CreateSymbolicLink(folder["link"], folder.Path);
        File.CreateSymbolicLink(folder["alias"], "model.yaml");
        Assert.Throws<InputException>(() => OutputFile.Check(Path.Combine(folder["link"], "alias"), model));
    }

    [Theory]
    [InlineData("", "is a folder")]
    [InlineData("absent/result.zip", "folder does not exist")]
    public void An_unwritable_path_is_refused_in_advance(string name, string message)
    {
        using var folder = new ScratchFolder();
        Assert.Contains(message, Assert.Throws<InputException>(() => OutputFile.Check(folder[name])).Message);
    }
}
