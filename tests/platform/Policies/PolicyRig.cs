using System.Text.Json.Nodes;
using Restow.Platform.Tests.Support;
using Restow.Simulator;

namespace Restow.Platform.Tests.Policies;

/// <summary>A platform with one policy, <c>p</c>, whose clock starts on a Monday at noon, UTC.</summary>
internal sealed class PolicyRig(TestPlatform platform, JumpingClock clock) : IAsyncDisposable
{
    public static readonly DateTimeOffset Monday = new(2035, 1, 8, 12, 0, 0, TimeSpan.Zero);

    public TestPlatform Platform => platform;

    public ApiClient Admin { get; } = platform.Client();

    public static async Task<PolicyRig> StartAsync(ClusterBuilder[] clusters, string policy, TestSetup? setup = null)
    {
        var clock = new JumpingClock(Monday);
        var rig = new PolicyRig(await TestPlatform.StartAsync(clusters, (setup ?? new()) with { ServesApi = true, Time = clock }), clock);
        await rig.Admin.UntilFreshAsync();
        await rig.ApplyAsync(policy);
        return rig;
    }

    public async Task<JsonNode> ApplyAsync(string policy) => (await Admin.PutAsync("policies/p", policy)).Body;

    public Task JumpToAsync(double hoursAfterMonday)
    {
        clock.JumpTo(Monday.AddHours(hoursAfterMonday));
        return Admin.UntilFreshAsync();
    }

    /// <summary>The first search that has ended since the clock showed this hour.</summary>
    public async Task<JsonNode> SearchAtAsync(double hoursAfterMonday)
    {
        await JumpToAsync(hoursAfterMonday);
        return (await Admin.UntilAsync("policies/p", policy => (DateTimeOffset?)policy["lastCheck"]?["time"] >= Monday.AddHours(hoursAfterMonday)))["lastCheck"]!;
    }

    public async Task<JsonNode> PlanAsync(JsonNode? id) => (await Admin.GetAsync($"plans/{id}")).Body;

    public async Task<JsonNode> AskAsync() =>
        await Admin.UntilAsync($"plans/{(await Admin.PostAsync("policies/p/plans")).Body["id"]}", plan => (string?)plan["state"] != "solving");

    public async ValueTask DisposeAsync()
    {
        Admin.Dispose();
        await platform.DisposeAsync();
    }
}
