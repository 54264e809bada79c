using System.Net;
using System.Net.Http.Json;
using Npgsql;
using Restow.Testing;

namespace Restow.Simulator.Tests;

public sealed class TestServersTests
{
    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    [Fact]
    public async Task Each_test_gets_a_database_of_its_own()
    {
        var (first, second) = (await TestServers.NewDatabaseAsync(), await TestServers.NewDatabaseAsync());

        await QueryAsync(first, "CREATE TABLE notes AS SELECT 'kept' AS note");

        Assert.Equal(0L, await QueryAsync(second, "SELECT count(*) FROM pg_tables WHERE tablename = 'notes'"));
    }

    [Fact]
    public async Task A_given_server_is_left_running_without_the_tests_databases()
    {
        var given = await TestServers.NewDatabaseAsync();
        var server = PostgresServer.At(given);
        var count = $"SELECT count(*) FROM pg_database WHERE datname = '{new NpgsqlConnectionStringBuilder(await server.NewDatabaseAsync()).Database}'";
        Assert.Equal(1L, await QueryAsync(given, count));

        await server.DisposeAsync();

        Assert.Equal(0L, await QueryAsync(given, count));
    }

    [Fact]
    public async Task PostgreSQL_is_down_while_stopped_and_keeps_its_data()
    {
        await using var server = await PostgresServer.StartAsync();
        var database = await server.NewDatabaseAsync();
        await QueryAsync(database, "CREATE TABLE notes AS SELECT 'kept' AS note");

        await server.StopAsync();
        await Assert.ThrowsAnyAsync<NpgsqlException>(() => QueryAsync(database, "SELECT 1"));
        await server.ResumeAsync();
        await server.RestartAsync(crash: true);

        Assert.Equal("kept", await QueryAsync(database, "SELECT note FROM notes"));
    }

    [Fact]
    public async Task RabbitMQ_keeps_its_queues_over_a_restart_and_loses_a_guests_virtual_hosts_when_it_leaves()
    {
        await using var server = await RabbitMqServer.StartAsync();
        var guest = RabbitMqServer.At(await server.NewVirtualHostAsync(), new Uri(server.Management.BaseAddress!, "/"));
        var host = await guest.NewVirtualHostAsync();
        var queue = $"queues{host.AbsolutePath}/work";
        using var declared = await server.Management.PutAsJsonAsync(queue, new { durable = true }, Cancellation);

        await server.StopAsync();
        Assert.False(await ServerSource.AcceptsAsync(host.Port));
        await server.ResumeAsync();

        using var found = await server.Management.GetAsync(queue, Cancellation);
        Assert.Equal(HttpStatusCode.OK, found.StatusCode);
        await guest.DisposeAsync();
        using var gone = await server.Management.GetAsync(queue, Cancellation);
        Assert.Equal(HttpStatusCode.NotFound, gone.StatusCode);
    }

    private static async Task<object?> QueryAsync(string database, string sql)
    {
        await using var source = NpgsqlDataSource.Create(database);
        await using var command = source.CreateCommand(sql);
        return await command.ExecuteScalarAsync(Cancellation);
    }
}
