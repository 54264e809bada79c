using System;
using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace Restow.Store.Migrations.Sqlite
{
    /// <inheritdoc />
    public partial class RunRows : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.AddColumn<string>(
                name: "progress",
                table: "runs",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "lost_clusters",
                table: "plans",
                type: "TEXT",
                nullable: false,
                defaultValueSql: "'[]'");

            migrationBuilder.CreateTable(
                name: "run_moves",
                columns: table => new
                {
                    plan_id = table.Column<Guid>(type: "TEXT", nullable: false),
                    id = table.Column<int>(type: "INTEGER", nullable: false),
                    progress = table.Column<string>(type: "TEXT", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_run_moves", x => new { x.plan_id, x.id });
                });

            migrationBuilder.CreateTable(
                name: "run_nodes",
                columns: table => new
                {
                    plan_id = table.Column<Guid>(type: "TEXT", nullable: false),
                    id = table.Column<int>(type: "INTEGER", nullable: false),
                    progress = table.Column<string>(type: "TEXT", nullable: false),
                    has_own_cordon = table.Column<bool>(type: "INTEGER", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("pk_run_nodes", x => new { x.plan_id, x.id });
                });
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropTable(
                name: "run_moves");

            migrationBuilder.DropTable(
                name: "run_nodes");

            migrationBuilder.DropColumn(
                name: "progress",
                table: "runs");

            migrationBuilder.DropColumn(
                name: "lost_clusters",
                table: "plans");
        }
    }
}
