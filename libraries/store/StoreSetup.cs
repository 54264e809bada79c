using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using Npgsql;
using Restow.Contracts;
using Restow.Store.Outbox;
using Restow.Store.Providers;

namespace Restow.Store;

/// <summary>Add the store before the bus and the services: hosted services start in order, and migrations must come first.</summary>
internal static class StoreSetup
{
    public static IServiceCollection AddSqliteStore(this IServiceCollection services, string path) =>
        services.AddStore(() => new SqliteDb(path));

    public static IServiceCollection AddPostgresStore(this IServiceCollection services, string connectionString)
    {
        try
        {
            _ = new NpgsqlConnectionStringBuilder(connectionString);
        }
        catch (ArgumentException)
        {
            // Npgsql's message may quote the password.
            throw new InputException("RESTOW_DATABASE must look like Host=db;Database=restow;Username=restow;Password=secret.");
        }

        return services.AddStore(() => new PostgresDb(connectionString));
    }

    private static IServiceCollection AddStore(this IServiceCollection services, Func<RestowDb> open)
    {
        services.AddSingleton(provider => new Database(open, provider.GetRequiredService<TimeProvider>()));
        services.AddHostedService<Migrator>().AddHostedService<OutboxRelay>();
        services.AddHealthChecks().AddCheck<DatabaseCheck>("database");
        return services;
    }

    private sealed class Migrator(Database database) : IHostedService
    {
        public Task StartAsync(CancellationToken cancellationToken) => database.MigrateAsync(cancellationToken);

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }

    private sealed class DatabaseCheck(Database database) : IHealthCheck
    {
        public async Task<HealthCheckResult> CheckHealthAsync(HealthCheckContext context, CancellationToken cancellationToken = default) =>
            await database.ReadAsync(db => db.Database.CanConnectAsync(cancellationToken))
                ? HealthCheckResult.Healthy()
                : HealthCheckResult.Unhealthy("The database does not answer.");
    }
}
