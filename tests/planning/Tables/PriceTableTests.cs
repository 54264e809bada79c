using System.Text;
using Restow.Contracts;
using Restow.Contracts.Facts;
using Restow.Planning.Tests.Support;
using Restow.Tables;

namespace Restow.Planning.Tests.Tables;

public sealed class PriceTableTests
{
    private const string Header = "region,instance_type,hourly_price\n";

    [Theory]
    [InlineData(Header + "eu,big,1.25\neu,small,0.5\n")]
    [InlineData("region;instance_type;hourly_price\r\neu;big;1,25\r\neu;small;0,5\r\n")]
    [InlineData("region;instance_type;hourly_price\neu;big;1,250")]
    [InlineData("region\tinstance_type\thourly_price\reu\tbig\t1,250\reu\tsmall\t0,500\r")]
    [InlineData("sep=;\nregion;instance_type;hourly_price\neu;big;1,25 €")]
    [InlineData(Header + "eu,big,\"1,25\"")]
    [InlineData(Header + "eu,big,$1.250")]
    [InlineData(Header + "eu,big,USD 1.25/h")]
    [InlineData(Header + "eu,big,1.25E+00")]
    [InlineData(Header + " EU , Big\u00a0, 1.25 \neu,big,1.25")]
    [InlineData("Notes,Hourly Price (USD),Instance Type,REGION\n\"two,\nlines\",1.25,big,eu")]
    [InlineData("Prices, March;;\n\n,,,\n,region,instance_type,hourly_price\n,,,\n,eu,big,1.25\n\n,Source: our last bill,,")]
    [InlineData("# ours\n" + Header + "eu,small,1\n" + Header + "eu,big,1.25")]
    [InlineData("region,instance_type,price,monthly_price,hourly_price\neu,big,9,912.5,1.25")]
    [InlineData("```csv\n" + Header + "eu,ｂｉｇ,１．２５\nTotal,,1.25\n```")]
    [InlineData("MarketPriceHourly;Note;InstanceType;InstanceIDField;AssetClass;Region;InstanceID\n1,25;ours;big;metadata.name;node;eu;n1")]
    [InlineData(Header + "*,*,9\neu,*,8\n*,big,1.25\nus,big,7")]
    public void A_table_as_a_spreadsheet_saves_it_gives_the_clean_price_in_any_locale(string text)
    {
        Locale.UseDecimalComma();
        Assert.Equal(1.25, PriceOf(text, Nodes.Of("eu", "big")));
    }

    [Theory]
    [InlineData("1,234.50")]
    [InlineData("1.234,50")]
    [InlineData("1 234,5")]
    [InlineData("1'234.5")]
    public void Thousands_may_be_grouped(string price) => Assert.Equal(1234.5, PriceOf($"{Header}eu,big,\"{price}\"", Nodes.Of("eu", "big")));

    [Theory]
    [InlineData(65001)]
    [InlineData(1200)]
    [InlineData(1201)]
    [InlineData(1252)]
    [InlineData(10000)]
    public void Unicode_and_legacy_code_pages_are_read(int codePage)
    {
        using var files = new Scratch();
        var encoding = CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.GetEncoding(codePage);
        var path = files.Write("prices.csv", [.. encoding.GetPreamble(), .. encoding.GetBytes("region;instance_type;hourly_price;Größe\neu;big;1,25 €;groß")]);

        Assert.Equal(1.25, PriceTable.Read(path).Find(Nodes.Of("eu", "big"), "c")?.Hourly);
    }

    [Theory]
    [InlineData("", "prices.csv: it is empty")]
    [InlineData(Header, "line 1: there are no rows under the header")]
    [InlineData("eu,big,1", "line 1: found no header")]
    [InlineData("region,instance_type,price per month\neu,big,900", "line 1: the header has no hourly_price column")]
    [InlineData("region,instance_type,price,cost\neu,big,1,2", "line 1: \"price\" and \"cost\" could both be the hourly_price column")]
    [InlineData(Header + "\neu,big,-1", "line 3: the price \"-1\" is negative")]
    [InlineData(Header + "eu,big,($1.00)", "line 2: the price \"($1.00)\" is negative")]
    [InlineData(Header + "eu,big,NaN", "line 2: the price \"NaN\" is not a number")]
    [InlineData(Header + "eu,big,90/month", "line 2: the price \"90/month\" is not a number")]
    [InlineData(Header + "eu,big,19¢", "line 2: the price \"19¢\" is not a number")]
    [InlineData(Header + "eu,big,1e999", "line 2: the price \"1e999\" is above the limit")]
    [InlineData(Header + "eu,big,", "line 2: the price is empty")]
    [InlineData(Header + "eu,small,1\n,big,2", "line 3: the region is empty")]
    [InlineData(Header + "eu,small,1\neu;big;2", "line 3: the instance type is empty")]
    [InlineData(Header + "eu,big,0,5", "line 2: the row has more cells than the header's 3; a number with a comma in it needs quotes")]
    [InlineData(Header + "eu,big,\"1,250\"", "line 2: the price \"1,250\" is ambiguous; write 1.2500 for a fraction or 1250 for thousands")]
    [InlineData("region;instance_type;hourly_price\neu;small;0,5\neu;big;1.250", "line 3: the price \"1.250\" is ambiguous")]
    [InlineData(",n1,eu,node,metadata.name,big,1,\n,n2,eu,nod,metadata.name,big,1,", "line 2: the asset class \"nod\" is not")]
    [InlineData(",n1,eu,node,metadata.name,big,0,5,", "line 1: the row has more than OpenCost's 8 cells")]
    [InlineData(Header + "eu,big,1\nEU,big,2", "line 3: the price is 2, but line 2 prices the same nodes at 1")]
    [InlineData(Header + "eu,big,$1\neu,small,€2", "line 3: this price is in EUR, and earlier ones are in USD")]
    [InlineData("region,instance_type,hourly_price,note\neu,big,1,\"oops\neu,small,2,fine\n", "line 2: a quote is never closed")]
    [InlineData("region,instance_type,hourly_price,capacity_type\neu,big,1,cheap", "line 2: the capacity type \"cheap\" is not")]
    public void A_bad_or_ambiguous_table_is_refused_with_its_line_and_cause(string text, string expected)
    {
        var message = Assert.Throws<InputException>(() => PriceTable.Parse("prices.csv", text)).Message;

        Assert.StartsWith("prices.csv", message);
        Assert.Contains(expected, message);
    }

    [Theory]
    [InlineData("eks.amazonaws.com/capacityType=SPOT", 0.3)]
    [InlineData("karpenter.sh/capacity-type=spot", 0.3)]
    [InlineData("cloud.google.com/gke-spot=true", 0.3)]
    [InlineData("cloud.google.com/gke-preemptible=true", 0.3)]
    [InlineData("kubernetes.azure.com/scalesetpriority=spot", 0.3)]
    [InlineData("eks.amazonaws.com/capacityType=ON_DEMAND", 1)]
    [InlineData("karpenter.sh/capacity-type=reserved", 1)]
    [InlineData("team=shop", 1)]
    public void A_node_takes_the_price_of_its_capacity_type(string label, double expected) =>
        Assert.Equal(expected, PriceOf("region,instance_type,capacity_type,hourly_price\neu,big,Spot,0.3\neu,big,On-Demand,1", Nodes.Of("eu", "big", label)));

    [Fact]
    public void An_on_demand_node_never_takes_a_spot_price() =>
        Assert.Null(PriceOf("region,instance_type,capacity_type,hourly_price\neu,big,spot,0.3", Nodes.Of("eu", "big")));

    [Theory]
    [InlineData(",N1,,node,metadata.name,,2,", null, 2.0)]
    [InlineData(",n1,us,node,metadata.name,,2,", null, null)]
    [InlineData(",n1,,node,metadata.name,,2,\n,n1,eu,node,metadata.name,,3,", null, 3.0)]
    [InlineData(",i-0abc,eu,node,spec.providerID,,2,", "aws:///eu-1a/i-0abc", 2.0)]
    [InlineData(",/subscriptions/S/vm/7,eu,node,spec.providerID,,2,", "azure:///subscriptions/s/vm/7", 2.0)]
    [InlineData(",a100,,node,metadata.labels.example.test/card,,2,", null, 2.0)]
    [InlineData(",x,eu,node,metadata.name,big,2,\n,y,eu,node,metadata.name,big,4,\n,disk,eu,pv,metadata.name,big,90,", null, 3.0)]
    [InlineData(",n1,eu,node,metadata.name,big,2,\n,y,eu,node,metadata.name,big,4,", null, 2.0)]
    [InlineData(",n1,,node,metadata.name,,2,\n,A100,,gpu,example.test/card,,0.5,", null, 3.0)]
    public void In_OpenCosts_CSV_a_node_matches_by_id_and_then_by_region_and_type(string rows, string? providerId, double? expected)
    {
        var node = Nodes.Of("eu", "big", "example.test/card=a100", "nvidia.com/gpu.count=2") with { ProviderId = providerId };

        Assert.Equal(expected, PriceOf(rows, node));
        Assert.Equal(expected, PriceOf("EndTimestamp,InstanceID,Region,AssetClass,InstanceIDField,InstanceType,MarketPriceHourly,Version\n" + rows, node));
    }

    [Fact]
    public void Damage_to_a_table_gives_prices_or_a_refusal_but_never_a_crash()
    {
        const string Stray = ",;\t|\"'\n\r .-e$€(0#*\0";
        var random = new Random(1);
        var faults = Enumerable.Range(0, 3000).Select(_ =>
        {
            var text = (Header + "eu,big,\"1,234.50\"\neu,small,0.5\n").ToCharArray();
            text[random.Next(text.Length)] = Stray[random.Next(Stray.Length)];
            text[random.Next(Header.Length, text.Length)] = Stray[random.Next(Stray.Length)];
            return Record.Exception(() => PriceTable.Parse("prices.csv", new(text)));
        });

        Assert.All(faults.OfType<Exception>(), fault => Assert.IsType<InputException>(fault));
    }

    private static double? PriceOf(string text, NodeFact node) => PriceTable.Parse("prices.csv", text).Find(node, "c")?.Hourly;
}
