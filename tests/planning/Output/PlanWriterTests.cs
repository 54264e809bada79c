using System.Text.Json;
using Restow.Cli.Output;
using Restow.Contracts;
using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Planning.Tests.Support;
using YamlDotNet.Serialization;

namespace Restow.Planning.Tests.Output;

public sealed class PlanWriterTests
{
    private static readonly KeptReason Database = new("StatefulSet", "db-0 belongs to a StatefulSet", "data/db");
    private static readonly KeptReason Batch = new("Job", "train belongs to a Job", "ml/train");

    private static readonly Plan Sample = new()
    {
        Fleet = new(1, 4, 9),
        Cost = new(10, 6, 4.5),
        Solver = new("auto", 0.25, 6.2, Optimal: false),
        Slots = [new([new("shop", "cart-1", "cart", new("eu", "n7"), new("eu", "n1"))])],
        Release = [new("eu", "n7", 4, PriceSource.File)],
        Kept = [Kept("n1", 1, Database), Kept("n2", 2, Batch), Kept("n3", 3, Database, Batch with { Workload = "ml/other" })],
        Warnings = [new("EstimatedPrice", "Some prices are estimated.")],
    };

    [Fact]
    public void The_table_shows_costs_gap_releases_moves_reasons_and_warnings_in_any_locale()
    {
        Locale.UseDecimalComma();
        var lines = Lines(Sample);

        Assert.Equal("Release 1 node with 1 move in 1 slot, and save 2,920.00 a month (40.0%)", lines[0]);
        Assert.All(
            ["Before 10.0000 7,300.00", "After 6.0000 4,380.00", "n7 4.0000 2,920.00 1 price file", "shop/cart-1 n7 n1", "- db-0 belongs to a StatefulSet", "- Some prices are estimated."],
            expected => Assert.Contains(expected, lines));
        Assert.Contains("No plan can save more than another 1,095.00 a month.", lines);
    }

    [Fact]
    public void Blockers_come_before_the_details_by_workload_and_by_the_money_that_they_hold() => Assert.Equal(
        [
            "data/db 2 2,920.00 730.00 for example, db-0 belongs to a StatefulSet",
            "ml/other 1 2,190.00 0.00 train belongs to a Job",
            "ml/train 1 1,460.00 1,460.00 train belongs to a Job",
        ],
        Lines(Sample).TakeWhile(line => !line.StartsWith("Cost,", StringComparison.Ordinal)).Where(line => line != "").TakeLast(3));

    [Fact]
    public void A_large_plan_takes_one_screen_and_all_has_the_rest()
    {
        var large = Sample with
        {
            Kept = [.. Enumerable.Range(1, 3000).Select(index => Kept($"node-{index}", index, Database with { Workload = $"data/db{index}" }))],
            Warnings = [.. Enumerable.Range(0, 50).Select(index => new PlanWarning("Flood", $"Flood {index}.")), new("Rare", "A rare one.")],
        };
        var (screen, all) = (Lines(large), Written(large, OutputFormat.Table, PlanDetail.All));

        Assert.InRange(screen.Length, 10, 24);
        Assert.Contains("- A rare one.", screen);
        Assert.Contains(screen, line => line.StartsWith("data/db3000 ", StringComparison.Ordinal));
        Assert.Equal("--all lists the 1 move, and why each of 3,000 nodes stays.", screen[^1]);
        Assert.All(["node-1,", "data/db1 ", "Flood 49.", "shop/cart-1"], text => Assert.Contains(text, all));
    }

    [Fact]
    public void Whoever_approves_a_large_plan_sees_every_move_and_then_the_overview()
    {
        var large = Sample with { Kept = [.. Enumerable.Range(1, 100).Select(index => Kept($"node-{index}", index, Database))] };

        Assert.Matches("(?s)shop/cart-1.*node-1,.*Release 1 node", Written(large, OutputFormat.Table, PlanDetail.ForApproval));
    }

    [Fact]
    public void A_proven_plan_speaks_of_no_gap_and_money_has_its_currency()
    {
        var lines = Lines(Sample with { Solver = Sample.Solver with { Optimal = true }, Cost = Sample.Cost with { Currency = "EUR" } });

        Assert.EndsWith("save 2,920.00 EUR a month (40.0%)", lines[0]);
        Assert.StartsWith("Proven optimal: ", lines[2]);
        Assert.DoesNotContain(lines, line => line.Contains("another", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("table")]
    [InlineData("json")]
    [InlineData("yaml")]
    public void Control_characters_and_markup_in_names_stay_text(string format)
    {
        var written = Written(Sample with { Kept = [Kept("[red]a\e[2J\u009b\rb\nforged", 1, Database)] }, Enum.Parse<OutputFormat>(format, ignoreCase: true)).Replace("\r\n", "\n");

        Assert.Contains("[red]a", written);
        Assert.DoesNotContain(written, letter => char.IsControl(letter) && letter != '\n');
        Assert.DoesNotContain("\nforged", written);
    }

    [Fact]
    public void JSON_reads_back_as_the_same_plan() =>
        Assert.Equivalent(Sample, JsonSerializer.Deserialize<Plan>(Written(Sample, OutputFormat.Json), RestowJson.Options), strict: true);

    [Theory]
    [InlineData("no")]
    [InlineData("1e3")]
    [InlineData("null")]
    [InlineData("a: b # c")]
    public void YAML_keeps_a_name_as_text_and_a_price_as_a_number(string name)
    {
        var written = Written(Sample with { Release = [new("eu", name, 0.00001, PriceSource.List)] }, OutputFormat.Yaml);
        var read = new DeserializerBuilder().Build().Deserialize<Dictionary<string, object>>(written);

        Assert.Equal(["apiVersion", "fleet", "cost", "solver", "slots", "release", "buy", "kept", "warnings", "offers"], read.Keys);
        Assert.Contains($"node: \"{name}\"", written);
        Assert.Contains("hourlyPrice: 1.0E-05", written);
    }

    [Fact]
    public void On_a_terminal_the_last_column_wraps_under_itself()
    {
        var report = new Report(width: 36, styled: false);

        report.Bullet("cart needs 2 CPU within 20 ms of cache");

        Assert.Equal("  -  cart needs 2 CPU within 20 ms\n     of cache\n", report.ToString().ReplaceLineEndings("\n"));
    }

    private static KeptNode Kept(string node, double price, params KeptReason[] reasons) => new("eu", node, price, PriceSource.File, reasons);

    private static string Written(Plan plan, OutputFormat format, PlanDetail detail = PlanDetail.Overview)
    {
        using var output = new StringWriter();
        PlanWriter.Write(plan, new(), format, output, detail);
        return output.ToString();
    }

    /// <summary>With single spaces between the columns.</summary>
    private static string[] Lines(Plan plan) =>
        [.. Written(plan, OutputFormat.Table).Split(Environment.NewLine, StringSplitOptions.RemoveEmptyEntries).Select(line => string.Join(' ', line.Split(' ', StringSplitOptions.RemoveEmptyEntries)))];
}
