using System.Globalization;
using Restow.Cli;
using Restow.Console.Tests.Support;
using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Gateway.Console.PlanViews;
using Restow.Platform.Tests.Support;

namespace Restow.Console.Tests;

public sealed class ReportTests(Chromium chromium)
{
    private const string Hostile = "\"><img src=x onerror=alert(1)></svg>東京";

    [Fact]
    public async Task The_report_is_one_file_that_draws_and_steps_through_the_slots_with_scripts_blocked()
    {
        using var folder = new TempFolder();
        await File.WriteAllTextAsync(folder["eu.json"], Fleets.TwoSlots().ToJson(), TestPlatform.Cancellation);
        var (exitCode, html) = await RunAsync("plan", $"東京={folder["eu.json"]}", "-o", "html", "--time-limit", "60s");
        Assert.Equal(0, exitCode);
        Assert.True(System.Text.Ascii.IsValid(html));
        await File.WriteAllTextAsync(folder["plan.html"], html, TestPlatform.Cancellation);
        var address = new Uri(folder["plan.html"]).ToString();

        await using var mail = await Tab.OpenAsync(chromium, address, scripts: false);
        await Expect(mail.Main.Locator(".cluster th")).ToHaveTextAsync("東京");
        await Expect(mail.Page.Locator("script, link, [src], [href]")).ToHaveCountAsync(0);

        // Node a has 8 cores, of which 2 stay. Small leaves with 3 in slot 1, and big arrives with 6 in slot 2.
        await Expect(mail.Main.Locator(".nodes tr:has(th:text-is('a')) .gauge span")).ToHaveTextAsync(["63%", "100%"]);
        var (oldPods, newPods) = (mail.Main.Locator(".pod.old:visible"), mail.Main.Locator(".pod.new:visible"));
        await Expect(oldPods.Filter(new() { HasText = "small" })).ToHaveCountAsync(1);
        await Expect(oldPods.Filter(new() { HasText = "big" })).ToHaveCountAsync(0);
        await mail.Main.Locator("#slot-1").PressAsync("ArrowRight");
        await Expect(oldPods.Filter(new() { HasText = "big" })).ToContainTextAsync("6 CPU");
        await Expect(newPods.Filter(new() { HasText = "big" })).ToHaveCountAsync(1);
        await Expect(newPods.Filter(new() { HasText = "small" })).ToHaveCountAsync(0);
        mail.AssertNoFaults();
    }

    [Theory]
    [InlineData("plan", "dump.json", "--frontier", "-o", "html")]
    [InlineData("demo", "--yes", "-o", "html")]
    public async Task Only_a_single_plan_is_written_as_HTML(params string[] line)
    {
        using var error = new StringWriter();

        Assert.Equal(CommandLine.BadUsage, await CommandLine.RunAsync(line, TextReader.Null, TextWriter.Null, error, TestPlatform.Cancellation));
        Assert.Contains("html", error.ToString());
    }

    [Theory]
    [InlineData(6)]
    [InlineData(5000)]
    public async Task Every_name_and_message_stays_text_and_a_large_plan_folds_its_lists(int nodes)
    {
        using var folder = new TempFolder();
        await File.WriteAllTextAsync(folder["plan.html"], PlanView.Report(HalfReleased(nodes), new(), DateTimeOffset.UnixEpoch), TestPlatform.Cancellation);

        await using var tab = await Tab.OpenAsync(chromium, new Uri(folder["plan.html"]).ToString());

        await Expect(tab.Page.Locator("img, [onerror]")).ToHaveCountAsync(0);
        await Expect(tab.Main.Locator(".notice li")).ToHaveTextAsync(Hostile);
        await Expect(tab.Main.Locator(".moves li")).ToHaveCountAsync(nodes / 2);
        await Expect(tab.Main.Locator(".stepper")).ToHaveCountAsync(nodes == 6 ? 1 : 0);
        await Expect(tab.Main.Locator(".source")).ToHaveCountAsync(nodes == 6 ? 0 : nodes / 2);
        Assert.InRange(await tab.Page.EvaluateAsync<int>("document.body.scrollHeight"), 800, 9000);
        tab.AssertNoFaults();
    }

    [Fact]
    public void The_drawing_is_the_same_in_a_locale_with_a_decimal_comma()
    {
        var (plan, before) = (HalfReleased(100), CultureInfo.CurrentCulture);
        var expected = PlanView.Of(plan, new()).ToString();
        CultureInfo.CurrentCulture = new CultureInfo("") { NumberFormat = { NumberDecimalSeparator = ",", NumberGroupSeparator = "." } };
        try
        {
            Assert.Equal(expected, PlanView.Of(plan, new()).ToString());
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }
    }

    private static async Task<(int ExitCode, string Output)> RunAsync(params string[] line)
    {
        using var output = new StringWriter();
        return (await CommandLine.RunAsync(line, TextReader.Null, output, TextWriter.Null, TestPlatform.Cancellation), output.ToString());
    }

    /// <summary>Each odd node gives its one pod to the even node before it.</summary>
    private static Plan HalfReleased(int nodes)
    {
        var pairs = Enumerable.Range(0, nodes / 2).Select(pair => (Kept: new NodeRef(Hostile, $"{Hostile}{2 * pair}"), Released: new NodeRef(Hostile, $"{Hostile}{(2 * pair) + 1}"))).ToList();
        var moves = pairs.Select((pair, index) => new Move(Hostile, $"{Hostile}{index}", $"{Hostile}{index % 50}", pair.Released, pair.Kept)).ToList();
        Amount node = new(8000, 32L << 30), pod = new(1500, 3L << 30);
        return new Plan
        {
            Fleet = new(1, nodes, nodes),
            Cost = new(nodes, nodes / 2, nodes / 3.0),
            Solver = new("auto", 1, nodes / 2, Optimal: false),
            Slots = [new(moves)],
            Release = [.. pairs.Select(pair => new ReleasedNode(Hostile, pair.Released.Node, 1, PriceSource.List))],
            Kept = [.. pairs.Select(pair => new KeptNode(Hostile, pair.Kept.Node, 1, PriceSource.List, [new("BarePod", Hostile, Hostile)]))],
            Warnings = [new(Hostile, Hostile)],
            Sizes = new(
                [.. pairs.SelectMany(pair => new[] { pair.Kept, pair.Released }, (_, place) => new NodeSize(Hostile, place.Node, node, pod))],
                [.. moves.Select(move => new MoveSize(Hostile, Hostile, move.Pod, pod, pod))]),
        };
    }
}
