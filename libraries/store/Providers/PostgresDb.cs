using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Design;
using Npgsql;

namespace Restow.Store.Providers;

internal sealed class PostgresDb(string connectionString) : RestowDb
{
    // "restow" in ASCII.
    private const long WriteLock = 0x726573746F77;

    public override Task LockForWritingAsync(CancellationToken cancellation) =>
        Database.ExecuteSqlAsync($"SELECT pg_advisory_xact_lock({WriteLock})", cancellation);

    // Npgsql's own lock is on the history table, which two first starts would race to create.
    public override async Task MigrateAsync(CancellationToken cancellation)
    {
        await Database.OpenConnectionAsync(cancellation);
        await Database.ExecuteSqlAsync($"SELECT pg_advisory_lock({WriteLock})", cancellation);
        try
        {
            await base.MigrateAsync(cancellation);
        }
        finally
        {
            await Database.ExecuteSqlAsync($"SELECT pg_advisory_unlock({WriteLock})", CancellationToken.None);
        }
    }

    public override void ClearPool() => NpgsqlConnection.ClearPool((NpgsqlConnection)Database.GetDbConnection());

    protected override void OnConfiguring(DbContextOptionsBuilder optionsBuilder) =>
        optionsBuilder.UseNpgsql(connectionString).UseSnakeCaseNamingConvention();

    internal sealed class ForMigrations : IDesignTimeDbContextFactory<PostgresDb>
    {
        public PostgresDb CreateDbContext(string[] args) => new("Host=127.0.0.1");
    }
}
