using System.Diagnostics;
using System.Globalization;
using System.Net.Http.Headers;
using System.Net.Http.Json;
using Restow.Contracts;
using Restow.Contracts.Api;
using Restow.Simulator;
using Restow.Testing;

namespace Restow.Scale;

/// <summary>The real planner and a real agent, each a process of its own, at some tenths of the full size.</summary>
internal sealed class ScaleRun(string database, Uri broker, int tenths, TextWriter output)
{
    private static readonly TimeSpan ChurnTime = TimeSpan.FromSeconds(30);

    private readonly string _token = ServerSource.NewPassword();
    private readonly string _address = $"http://127.0.0.1:{ServerSource.FreePort()}";

    private int Clusters => tenths * 5;

    public async Task RunAsync()
    {
        using var http = new HttpClient { BaseAddress = new Uri(_address), DefaultRequestHeaders = { Authorization = new AuthenticationHeaderValue("Bearer", _token) } };
        await using var fleet = new SyntheticFleet(Clusters, broker);
        await fleet.StartAsync();
        using (StartPlanner())
        {
            await UntilWholeAsync(http, Clusters);
        }

        var clock = Stopwatch.StartNew();
        using var planner = StartPlanner();
        await UntilWholeAsync(http, Clusters);
        var (seconds, cpu) = (clock.Elapsed.TotalSeconds, planner.CpuSeconds);
        output.WriteLine($"  Whole after a restart: {seconds:0.0} s, {cpu:0.0} s of planner CPU, {await PodsAsync(http)} pods");
        await MeasureChurnAsync(http, fleet, planner);
        await MeasurePlanAsync(http, planner);
        output.WriteLine($"  Largest message: {fleet.LargestMessageBytes / 1000} kB");
        await MeasureAgentAsync(http);
    }

    private static async Task<int> PodsAsync(HttpClient http) =>
        (await http.GetFromJsonAsync<FleetResource>("api/v1/fleet", RestowJson.Options))!.Clusters.Sum(cluster => cluster.Pods);

    private static async Task<List<(string Name, double Value)>> ScrapeAsync(HttpClient http, string prefix)
    {
        try
        {
            var lines = (await http.GetStringAsync("metrics")).Split('\n').Where(line => line.StartsWith(prefix, StringComparison.Ordinal));
            return [.. lines.Select(line => line.Split(' ')).Select(parts => (parts[0], double.Parse(parts[1], CultureInfo.InvariantCulture)))];
        }
        catch (HttpRequestException)
        {
            // The planner is still starting.
            return [];
        }
    }

    // A cluster has an age from its first whole snapshot on.
    private static Task UntilWholeAsync(HttpClient http, int clusters) =>
        Eventually.HoldsAsync(async () => (await ScrapeAsync(http, "restow_inventory_age_seconds")).Count == clusters);

    private Service StartPlanner() => new("Restow.Planner", new()
    {
        ["URLS"] = _address,
        ["DATABASE"] = database,
        ["BROKER"] = $"{broker}",
        ["ADMIN_TOKEN"] = _token,
        ["PLANNER__DEFAULTPOLICY"] = "false",
    });

    private async Task MeasureChurnAsync(HttpClient http, SyntheticFleet fleet, Service planner)
    {
        var (cpu, snapshots) = (planner.CpuSeconds, fleet.Snapshots);
        var events = await fleet.ChurnAsync(tenths * 200, ChurnTime);
        cpu = planner.CpuSeconds - cpu;

        // Long enough for any delta that is still on its way to be counted, or to show as a gap.
        await Task.Delay(TimeSpan.FromSeconds(8));
        var lag = await ScrapeAsync(http, "restow_inventory_lag_seconds");
        double Total(string suffix) => lag.Single(series => series.Name.Contains(suffix, StringComparison.Ordinal)).Value;
        var bound = lag.First(series => series.Value == Total("_count")).Name.Split("le=\"")[1].Split('"')[0];
        output.WriteLine($"  {events / ChurnTime.TotalSeconds:0} events a second: mean lag {Total("_sum") / Total("_count"):0.00} s, all under {bound} s, {fleet.Snapshots - snapshots} new snapshots");
        output.WriteLine($"  Planner: {cpu / ChurnTime.TotalSeconds:0.00} cores, {planner.PeakMegabytes} MB at its peak");
    }

    private async Task MeasurePlanAsync(HttpClient http, Service planner)
    {
        var clock = Stopwatch.StartNew();
        using var asked = await http.PostAsJsonAsync("api/v1/plans", new { });
        var plan = (await asked.EnsureSuccessStatusCode().Content.ReadFromJsonAsync<PlanResource>(RestowJson.Options))!;
        await Eventually.HoldsAsync(async () => (plan = (await http.GetFromJsonAsync<PlanResource>($"api/v1/plans/{plan.Id}?view=summary", RestowJson.Options))!).State != PlanState.Solving);
        output.WriteLine($"  A plan: {plan.State} in {clock.Elapsed.TotalSeconds:0.0} s with {plan.Summary?.Moves} moves; planner {planner.PeakMegabytes} MB at its peak");
    }

    private async Task MeasureAgentAsync(HttpClient http)
    {
        var (pods, kubeconfig) = (tenths * 3000, Path.GetTempFileName());
        await using var simulated = await SimulatedFleet.StartAsync([SyntheticFleet.Cluster("large", pods)]);
        simulated.WriteKubeconfig(kubeconfig);
        using var agent = new Service("Restow.Agent", new() { ["URLS"] = "http://127.0.0.1:0", ["BROKER"] = $"{broker}", ["AGENT__CLUSTER"] = "large", ["AGENT__KUBECONFIG"] = kubeconfig });
        await UntilWholeAsync(http, Clusters + 1);

        // A second list beside the first is an agent's worst moment. The new pod shows when it is through.
        var (cluster, before) = (simulated["large"], await PodsAsync(http));
        cluster.Faults.ExpireWatches();
        cluster.Faults.Create(new ClusterBuilder("large").Pod("newcomer", cluster.Nodes[0].Name, new() { Namespace = "team-0", Cpu = 0.1 }));
        await Eventually.HoldsAsync(async () => await Task.Delay(1000).ContinueWith(_ => PodsAsync(http), TaskScheduler.Default).Unwrap() > before);
        output.WriteLine($"  An agent with {pods} pods, listed twice: {agent.PeakMegabytes} MB at its peak, {agent.CpuSeconds:0.0} s of CPU");
        File.Delete(kubeconfig);
    }
}
