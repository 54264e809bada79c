using System.Globalization;
using Restow.Scale;
using Restow.Testing;

CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;
await using var postgres = await PostgresServer.StartAsync();
await using var rabbit = await RabbitMqServer.StartAsync();
foreach (var tenths in (int[])[1, 10])
{
    Console.WriteLine($"\n{tenths * 5} clusters, {tenths * 500} nodes, {tenths * 15_000} pods");
    await new ScaleRun(await postgres.NewDatabaseAsync(), await rabbit.NewVirtualHostAsync(), tenths, Console.Out).RunAsync();
}
