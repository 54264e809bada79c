using System.Diagnostics;
using System.Text.Json.Nodes;
using Microsoft.EntityFrameworkCore;
using Restow.Cli.Embedded;
using Restow.Planner.Access;
using Restow.Platform.Tests.Support;
using Restow.Store.Providers;
using Restow.Testing;

namespace Restow.Platform.Benchmarks;

/// <summary>Times filtered pages of a log of a million entries on PostgreSQL, through the gateway.</summary>
internal static class AuditPages
{
    private const int Repeats = 21;

    // A plan is 200 entries in one of 50 clusters, the first two by people. A cluster's namespaces are 20 of 200. The hashes are not a chain.
    private const string Fill = """
        INSERT INTO audit (sequence, time, actor, action, plan_id, cluster, namespace, workload, subject, detail, hash)
        SELECT n + 1, timestamptz '2024-01-01Z' + n * interval '1 minute',
          CASE WHEN step < 2 THEN 'person-' || (run + step) % 20 ELSE 'restow' END,
          CASE WHEN step = 0 THEN 'plan.requested' WHEN step = 1 THEN 'plan.approved' WHEN step < 20 THEN 'node.cordoned' WHEN step % 2 = 0 THEN 'pod.surged' ELSE 'pod.moved' END,
          md5(run::text)::uuid,
          CASE WHEN step >= 2 THEN 'cluster-' || run % 50 END,
          CASE WHEN step >= 20 THEN 'team-' || (run % 10 * 20 + app % 20) END,
          CASE WHEN step >= 20 THEN 'app-' || app END,
          'pod-' || left(md5(n::text), 15), 'From one node to another, as ' || md5(n::text) || '.', md5(n::text) || md5(run::text)
        FROM (SELECT n, n / 200 AS run, n % 200 AS step, abs(hashint4(n / 2) % 5000) AS app FROM generate_series(0, 999999) n) entries
        """;

    private static readonly string[] Queries =
    [
        "cursor=900000",
        "plan=c4ca4238-a0b9-2382-0dcc-509a6f75849b",
        "actor=person-7",
        "cluster=cluster-33",
        "namespace=team-65&order=desc",
        "workload=app-4242",
        "from=2025-09-01&to=2025-10-01",
        "to=2024-02-01&order=desc",
        "cluster=cluster-33&namespace=team-65&from=2025-01-01",
        "actor=restow&action=pod.moved&from=2025-06-01",
        "cluster=cluster-33&namespace=team-5",
        "cluster=cluster-33&actor=person-7",
        "actor=restow&action=plan.approved",
        "action=node.cordoned&namespace=team-5",
    ];

    public static async Task RunAsync(TextWriter output)
    {
        await using var postgres = await PostgresServer.StartAsync();
        var (database, token) = (await postgres.NewDatabaseAsync(), ServerSource.NewPassword());
        await using (var db = new PostgresDb(database))
        {
            db.Database.SetCommandTimeout(TimeSpan.FromMinutes(20));
            await db.MigrateAsync(CancellationToken.None);
            await db.Database.ExecuteSqlRawAsync(Fill);
            await db.Database.ExecuteSqlRawAsync("VACUUM ANALYZE audit");
        }

        using var folder = new TempFolder();
        var options = new PlatformOptions(folder.Root, []) { Database = database, Api = new(EmbeddedPlatform.AnyLoopbackPort, new AdminToken(token, TextWriter.Null)) };
        await using var platform = await EmbeddedPlatform.StartAsync(options, CancellationToken.None);
        using var http = new HttpClient { BaseAddress = new Uri(platform.Address), DefaultRequestHeaders = { Authorization = new("Bearer", token) } };
        await output.WriteLineAsync("| Filter | Entries | Fastest, ms | Median | Slowest |\n|---|--:|--:|--:|--:|");
        foreach (var query in Queries)
        {
            var path = new Uri($"/api/v1/audit?{query}", UriKind.Relative);
            var entries = JsonNode.Parse(await http.GetStringAsync(path))!["items"]!.AsArray().Count;
            List<double> times = [];
            while (times.Count < Repeats)
            {
                var started = Stopwatch.GetTimestamp();
                await http.GetStringAsync(path);
                times.Add(Stopwatch.GetElapsedTime(started).TotalMilliseconds);
            }

            await output.WriteLineAsync($"| `{query}` | {entries} | {times.Min():0} | {times.Order().ElementAt(Repeats / 2):0} | {times.Max():0} |");
        }
    }
}
