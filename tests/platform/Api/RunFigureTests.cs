using System.Collections.Concurrent;
using System.Diagnostics.Metrics;
using System.Net;
using System.Text.Json.Nodes;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Restow.Contracts.Api;
using Restow.Planner.Metrics;
using Restow.Planner.Webhooks;
using Restow.Platform.Tests.Support;
using Restow.Simulator.Objects;
using Restow.Testing;

namespace Restow.Platform.Tests.Api;

/// <summary>The limits of a run, and its saving against the promise, wherever a program reads them.</summary>
public sealed class RunFigureTests
{
    [Fact]
    public async Task The_API_takes_the_limits_of_a_run_documents_them_and_audits_them_with_the_proposal()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OneCluster(), new() { ServesApi = true });
        using var admin = platform.Client();

        var refused = await admin.PostAsync("plans", """{"maxFailures": -1}""");
        var id = await admin.ProposeAsync("""{"maxFailures": 5, "maxMoves": 4}""");
        var strict = await admin.ProposeAsync("""{"noRepair": true}""");

        Assert.Equal((HttpStatusCode.BadRequest, "maxFailures must be 0 or more."), (refused.Status, refused.Detail));
        var plan = (await admin.GetAsync($"plans/{id}?view=summary")).Body;
        Assert.Equal(
            (4, 5, 9, 0),
            ((int)plan["summary"]!["moveLimit"]!, (int)plan["failureLimit"]!, (int)plan["promisedSaving"]!, (int)plan["achievedSaving"]!));
        Assert.EndsWith("up to 4 moves in all. After 5 failed moves, no more start.", await ProposalDetailAsync(id));
        Assert.Contains("Repair is off", await ProposalDetailAsync(strict));
        var schemas = (await admin.GetAsync("/openapi/v1.json")).Body["components"]!["schemas"]!;
        Assert.Superset(new HashSet<string> { "noRepair", "maxFailures" }, MembersOf("PlanningOptions"));
        Assert.Superset(new HashSet<string> { "failureLimit", "promisedSaving", "achievedSaving" }, MembersOf("PlanResource"));

        async Task<string?> ProposalDetailAsync(string planId) =>
            (string?)(await admin.ItemsAsync($"audit?plan={planId}&action=plan.proposed"))[0]!["detail"];

        HashSet<string> MembersOf(string schema) => [.. schemas[schema]!["properties"]!.AsObject().Select(member => member.Key)];
    }

    [Fact]
    public async Task The_end_is_announced_with_the_same_saving_after_a_node_is_taken_back_and_the_metrics_follow_it()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OneCluster());
        var proposed = await platform.ProposeAsync();
        platform.Fleet["eu"].Faults.Patch(Kinds.Node, "", "dear-2", """{"metadata":{"annotations":{"restow.io/pinned":"true"}}}""");
        var plan = await platform.RunAsync(proposed);
        var (json, slack) = (await EndBodyAsync(platform, WebhookFormat.Json), await EndBodyAsync(platform, WebhookFormat.Slack));

        var announced = JsonNode.Parse(json)!["plan"]!;
        Assert.Equal((9, 5), ((int)announced["promisedSaving"]!, (int)announced["achievedSaving"]!));
        Assert.Contains("Achieved: 3,650.00 of the 6,570.00 a month promised (55.6%).", slack);
        Assert.Equal((9, 5), await SavingGaugesAsync(platform));

        platform.Fleet["eu"].Faults.Patch(Kinds.Node, "", "dear-1", """{"spec":{"unschedulable":false}}""");
        await platform.UntilAsync(plan, latest => latest.Releases is [{ State: ReleaseState.Returned }]);

        Assert.Equal((json, slack), (await EndBodyAsync(platform, WebhookFormat.Json), await EndBodyAsync(platform, WebhookFormat.Slack)));
        Assert.Equal((9, 0), await SavingGaugesAsync(platform));
    }

    private static Task<string> EndBodyAsync(TestPlatform platform, WebhookFormat format) => platform.Database.ReadAsync(async db =>
    {
        var end = await db.Audit.SingleAsync(entry => entry.Action == "plan.succeeded", TestPlatform.Cancellation);
        return Announcement.Body(format, end, await AnnouncedPlan.ReadAsync(db, end, TestPlatform.Cancellation));
    });

    private static async Task<(double Promised, double Achieved)> SavingGaugesAsync(TestPlatform platform)
    {
        await using var own = new ServiceCollection().AddMetrics().BuildServiceProvider();
        var meters = own.GetRequiredService<IMeterFactory>();
        using var metrics = ActivatorUtilities.CreateInstance<FleetMetrics>(platform.Services.Services, meters);
        ConcurrentDictionary<string, double> read = [];
        using var listener = new MeterListener();
        listener.InstrumentPublished = (instrument, _) =>
        {
            if (instrument.Meter.Scope == meters)
            {
                listener.EnableMeasurementEvents(instrument);
            }
        };
        listener.SetMeasurementEventCallback<double>((instrument, value, _, _) => read[instrument.Name] = value);
        listener.Start();
        await metrics.StartAsync(TestPlatform.Cancellation);
        await Eventually.HoldsAsync(() =>
        {
            listener.RecordObservableInstruments();
            return read.ContainsKey("restow_promised_saving") && read.ContainsKey("restow_achieved_saving");
        });
        await metrics.StopAsync(TestPlatform.Cancellation);
        return (read["restow_promised_saving"], read["restow_achieved_saving"]);
    }
}
