using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Planning.Tests.Support;
using Restow.Rules;
using Restow.Simulator;
using Restow.Solvers;
using Restow.Tables;
using Restow.Tables.Catalogs;

namespace Restow.Planning.Tests.Buying;

/// <summary>One costly node, <c>dear</c>, with one pod, and nowhere for it to go but a node that is bought.</summary>
public abstract class Shop
{
    protected const string Header = "region,instance_type,hourly_price,cpu,memory,pods";

    protected Shop() => Main.Node("dear", price: 5);

    private protected ClusterBuilder Main { get; } = new("main");

    protected PlanningOptions Options { get; set; } = new() { Buy = true, WorkLimit = 200_000 };

    protected string? Catalog { get; set; } = $"{Header}\nr0,small,1,2,8Gi,110\nr0,medium,2,4,16Gi,110";

    protected string? ProvisionMode { get; set; }

    protected FleetFacts Facts()
    {
        var fleet = Fleets.Of([Main], []);
        fleet = fleet with { Clusters = [fleet.Clusters[0] with { ProvisionMode = ProvisionMode }], Warnings = [] };
        return FleetPricing.Apply(fleet, userPrices: null, Catalog is null ? null : CatalogFile.Parse("catalog.csv", Catalog));
    }

    protected void App(string? podSpec = null, double cpu = 1) =>
        Main.Deployment("web", ["dear"], new() { Cpu = cpu, PodSpec = Json.Text(podSpec) });

    /// <summary>The plan must buy just these types, and hold.</summary>
    protected Plan Buys(params string[] types)
    {
        var plan = PlanMaker.Make(Facts(), Options, TestContext.Current.CancellationToken);
        Assert.Equal(types, plan.Buy.Select(purchase => purchase.InstanceType));
        Assert.Empty(Verifier.Check(Facts(), PlanSteps.Of(plan), Options));
        return plan;
    }
}
