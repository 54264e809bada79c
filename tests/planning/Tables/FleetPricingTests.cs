using Restow.Contracts.Facts;
using Restow.Tables;

namespace Restow.Planning.Tests.Tables;

public sealed class FleetPricingTests
{
    private static readonly NodeFact Listed = Nodes.Of("us-east-2", "t3.medium");
    private static readonly Dictionary<string, double> None = [];

    [Fact]
    public void A_price_is_the_first_of_annotation_file_feed_list_and_estimate()
    {
        var feed = new PriceFeed(None, new Dictionary<string, double> { ["n1"] = 3 });

        Assert.Equal(new(1, PriceSource.Annotation), Price(Annotated("1"), "*,*,2,", feed).Price);
        Assert.Equal(new(2, PriceSource.File), Price(Listed, "*,*,2,", feed).Price);
        Assert.Equal(new(4, PriceSource.File), Price(Listed, feed: feed with { FromFile = new Dictionary<string, double> { ["n1"] = 4 } }).Price);
        Assert.Equal(new(3, PriceSource.Feed), Price(Listed, "elsewhere,*,2,", feed).Price);
        Assert.Equal((new(0.0416, PriceSource.List), "ListPrice"), Price(Listed));
        Assert.Equal((new(0.1942, PriceSource.Estimate), "EstimatedPrice"), Price(Nodes.Of("basement", "tower")));
    }

    [Theory]
    [InlineData("elsewhere,x,2,", "USD")]
    [InlineData("*,*,€2,", "EUR")]
    [InlineData("*,*,2,", null)]
    [InlineData("basement,tower,2,", null)]
    [InlineData("basement,tower,€2,", null)]
    public void The_currency_is_known_only_if_every_price_names_the_same(string row, string? currency)
    {
        var fleet = new FleetFacts([new("c", [Listed, Nodes.Of("basement", "tower") with { Name = "n2" }])], DateTimeOffset.UnixEpoch);

        Assert.Equal(currency, FleetPricing.Apply(fleet, Table(row)).Currency);
    }

    [Theory]
    [InlineData("us-east-1", "m5.large", "AWS 2026-07-20")]
    [InlineData("eu-west-1", "m5.large", "AWS 2022-11-22")]
    [InlineData("us-central1", "e2-standard-4", "GCP 2026-07-02")]
    [InlineData("westeurope", "Standard_D4s_v5", "Azure 2026-06-18")]
    public void A_list_price_comes_with_its_provider_and_date(string region, string type, string list) =>
        Assert.Contains(list, Assert.Single(FleetPricing.Apply(FleetOf(Nodes.Of(region, type), null), null).Warnings).Message);

    [Theory]
    [InlineData("eu-west-3", "m5.large", null, 0.107, PriceSource.List)]
    [InlineData("eu-west-3", "m5.large", "mars-1,m5.large,7,", 7, PriceSource.File)]
    [InlineData("eu-west-3", "tower", "us-1,tower,1,\neu-1,tower,3,\neu-2,tower,2,", 2, PriceSource.File)]
    public void A_type_with_no_price_in_its_region_takes_that_of_the_nearest_other(
        string region, string type, string? rows, double hourly, PriceSource source)
    {
        var (price, warnings) = Price(Nodes.Of(region, type), rows);

        Assert.Equal(new(hourly, source), price);
        Assert.Contains("PriceFromOtherRegion", warnings);
    }

    [Fact]
    public void The_old_beta_labels_find_a_price() => Assert.Equal(
        0.0416,
        Price(Listed with { Labels = new Dictionary<string, string> { [WellKnownLabels.BetaRegion] = "us-east-2", [WellKnownLabels.BetaInstanceType] = "t3.medium" } }).Price.Hourly);

    [Fact]
    public void An_unknown_price_is_never_zero_but_a_stated_one_may_be()
    {
        Assert.True(Price(new() { Name = "n1" }, feed: new(None, new Dictionary<string, double> { ["n1"] = 0 })).Price.Hourly > 0);
        Assert.Equal(0, Price(Annotated("0")).Price.Hourly);
    }

    [Fact]
    public void An_estimate_counts_GPUs() =>
        Assert.Equal(1.9, Price(new() { Name = "n1", Capacity = new Dictionary<string, long> { ["nvidia.com/gpu"] = 2 } }).Price.Hourly);

    [Theory]
    [InlineData("cheap")]
    [InlineData("-1")]
    [InlineData("NaN")]
    [InlineData("1,250")]
    [InlineData("")]
    public void A_bad_price_annotation_warns_and_the_next_source_counts(string annotation) =>
        Assert.Equal((new(2, PriceSource.File), "BadPriceAnnotation"), Price(Annotated(annotation), "*,*,2,"));

    [Theory]
    [InlineData(null, "ListPrice SpotPricedAsOnDemand")]
    [InlineData("*,*,2,on-demand", "SpotPricedAsOnDemand")]
    [InlineData("*,*,2,spot", "")]
    public void A_spot_node_at_an_on_demand_price_gets_a_warning(string? row, string expected) =>
        Assert.Equal(expected, Price(Nodes.Of("us-east-2", "t3.medium", "karpenter.sh/capacity-type=spot"), row).Warnings);

    [Fact]
    public void A_stale_feed_still_prices_and_warns() =>
        Assert.Equal((new(3, PriceSource.Feed), "StalePrices"), Price(Listed, feed: new(None, new Dictionary<string, double> { ["n1"] = 3 }, "refused")));

    [Fact]
    public void Prices_in_euros_beside_list_prices_get_a_warning()
    {
        var fleet = new FleetFacts([new("c", [Listed, Nodes.Of("eu", "big") with { Name = "n2" }])], DateTimeOffset.UnixEpoch);

        Assert.Contains(FleetPricing.Apply(fleet, Table("eu,big,€2,")).Warnings, warning => warning.Code == "MixedCurrencies");
    }

    private static NodeFact Annotated(string price) => Listed with { Annotations = new Dictionary<string, string> { [RestowAnnotations.HourlyPrice] = price } };

    private static FleetFacts FleetOf(NodeFact node, PriceFeed? feed) => new([new("c", [node]) { Feed = feed }], DateTimeOffset.UnixEpoch);

    private static PriceTable Table(string row) => PriceTable.Parse("prices.csv", "region,instance_type,hourly_price,capacity_type\n" + row);

    private static (NodePrice Price, string Warnings) Price(NodeFact node, string? row = null, PriceFeed? feed = null)
    {
        var fleet = FleetPricing.Apply(FleetOf(node, feed), row is null ? null : Table(row));
        return (fleet.Clusters[0].Prices[node.Name], string.Join(' ', fleet.Warnings.Select(warning => warning.Code)));
    }
}
