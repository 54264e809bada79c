using Restow.Contracts;
using Restow.Contracts.Facts;
using Restow.Planning.Tests.Support;
using Restow.Tables;

namespace Restow.Planning.Tests.Tables;

public sealed class LatencyTableTests
{
    [Theory]
    [InlineData("from,to,ms\neu,us,80.5\nus,eu,90")]
    [InlineData("Round trips\n\nLatency (ms);Destination;Source\n80,5 ms;US;EU\n90;eu;us\n1;eu;eu")]
    [InlineData("from,to,ms\neu,us,12\neu,us,80.5\nus,eu,90")]
    [InlineData(",eu,us\neu,0,80.5\nus,90,0")]
    [InlineData("Measured in March\nfrom \\ to\teu\tus\tasia\neu\t-\t80,5\t\nus\t90\t\tn/a\nasia\t\t\t0")]
    [InlineData(",eu,us,Notes\neu,0,80.5,checked\nus,90,0,")]
    [InlineData(";;us;eu;\n;eu;80,5;0;\n;us;0;90;")]
    public void Rows_and_matrices_give_the_same_latencies(string text)
    {
        var fleet = new FleetFacts([new("c", [Nodes.Of("eu", "big"), Nodes.Of("us", "big")])], DateTimeOffset.UnixEpoch);

        Assert.Equal([new("eu", "us", 80.5), new RegionLatency("us", "eu", 90)], LatencyTable.Apply(fleet, Read(text)).Latencies);
    }

    [Theory]
    [InlineData("from,to,ms\neu,us,-5", "line 2: the latency \"-5\" is negative")]
    [InlineData("from,to,ms\neu,us,0.08s", "line 2: the latency \"0.08s\" is not a number")]
    [InlineData("from,to,ms\neu,us,\"1,200\"\neu,asia,2.5", "line 2: the latency \"1,200\" is ambiguous")]
    [InlineData("from,to,seconds\neu,us,1", "line 1: the header has no ms column")]
    [InlineData("eu,us,50\nus,asia,60", "line 1: found no header")]
    [InlineData(",eu,us\neu,0,80\nus,slow,0", "line 3: the latency \"slow\" is not a number")]
    public void A_bad_table_is_refused_with_its_line_and_cause(string text, string expected) =>
        Assert.Contains($"latency.csv, {expected}", Assert.Throws<InputException>(() => Read(text)).Message);

    private static IReadOnlyList<RegionLatency> Read(string text)
    {
        using var files = new Scratch();
        return LatencyTable.Read(files.Write("latency.csv", text));
    }
}
