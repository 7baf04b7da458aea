using Bracket.Tests.Formats.Results;
using Microsoft.Playwright;

namespace Bracket.Tests.Reports;

/// <summary>One headless Chromium for all the tests of a class, started when the first of them needs it.</summary>
public sealed class Browser : IAsyncDisposable
{
    private IPlaywright? playwright;
    private IBrowser? chromium;

    public async ValueTask DisposeAsync()
    {
        if (chromium is not null)
            await chromium.DisposeAsync();

        playwright?.Dispose();
    }

    internal async Task<OpenReport> Open(Solution solution)
    {
        string? path = Programs.OnPath("chromium", "chromium-browser", "google-chrome").FirstOrDefault();
        Assert.SkipWhen(path is null, "Chromium is not on the PATH.");
        playwright ??= await Playwright.CreateAsync();
        chromium ??= await playwright.Chromium.LaunchAsync(new() { ExecutablePath = path });

        var report = new OpenReport(await chromium.NewPageAsync(new() { Offline = true }));
        await report.Load(solution);
        return report;
    }
}

/// <summary>A report in the browser. Closing it fails the test if the page logged an error or asked for anything.</summary>
internal sealed class OpenReport(IPage page) : IAsyncDisposable
{
    private readonly ScratchFolder folder = new();
    private readonly List<string> complaints = [];

    public IPage Page => page;

    public long Bytes => new FileInfo(folder["page.html"]).Length;

    public async Task Load(Solution solution)
    {
        Report.Save(solution, folder["page.html"], new() { Runs = 200 }, TestContext.Current.CancellationToken);
        page.PageError += (_, error) => complaints.Add(error);
        page.Console += (_, message) => complaints.AddRange(message.Type == "error" ? [message.Text] : []);
        page.Request += (_, request) => complaints.AddRange(request.IsNavigationRequest || IsOwn(request.Url) ? [] : [request.Url]);
        await page.GotoAsync(new Uri(folder["page.html"]).AbsoluteUri);
        await Settle();
    }

    public async Task Choose(string control, int index)
    {
        await page.SelectOptionAsync($"#{control}", new SelectOptionValue { Index = index });
        await Settle();
    }

    public Task Settle() => page.WaitForSelectorAsync("body[data-state=ready]", new() { Timeout = 120_000 });

    /// <summary>What a map or curve shows at some places: the data that Plotly draws and reports on hover. NaN is a blank.</summary>
    public Task<double[]> Shown(string plot, IEnumerable<double[]> places) => page.EvaluateAsync<double[]>(
        """
        ([plot, places]) => {
          const { x, y, z } = document.getElementById(plot).data[0];
          const last = (edges, at) => edges.findLastIndex(edge => edge <= at);
          return places.map(([across, up]) => (z ? z[last(y, up)][last(x, across)] : y[last(x, across)]) ?? NaN);
        }
        """,
        new object[] { plot, places.ToArray() });

    public async ValueTask DisposeAsync()
    {
        await page.CloseAsync();
        folder.Dispose();
        Assert.Empty(complaints);
    }

    private static bool IsOwn(string url) => url.Split(':')[0] is "data" or "blob";
}
